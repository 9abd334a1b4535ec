from django.urls import include, path, re_path
from rest_framework.routers import SimpleRouter

from reelsite.api import pages
from reelsite.api.endpoints import Unknown
from reelsite.api.resources import (
    cuts,
    differences,
    expected_reels,
    history,
    make_list,
    master_data,
    movements,
    orders,
    plans,
    promises,
    reels,
    runs,
    shipments,
    site,
)

app_name = "api"

_RESOURCES = {
    "reels": reels.Reels,
    "expected-reels": expected_reels.ExpectedReels,
    "orders": orders.Orders,
    "subitems": orders.Subitems,
    "linkups": orders.Linkups,
    "runs": runs.Runs,
    "plans": plans.Plans,
    "promises": promises.Promises,
    "cut-sheets": cuts.CutSheets,
    "cuts": cuts.Cuts,
    "shipments": shipments.Shipments,
    "differences": differences.Differences,
    "movement-batches": movements.MovementBatches,
    "ledger": history.Ledger,
    "history": history.Events,
    "plants": master_data.Plants,
    "shutdowns": master_data.Shutdowns,
    "cable-types": master_data.CableTypes,
    "destinations": master_data.Destinations,
    "freight-rates": master_data.FreightRates,
    "subitem-classes": master_data.SubitemClasses,
    "customers": master_data.Customers,
}
_router = SimpleRouter()
for prefix, resource in _RESOURCES.items():
    _router.register(prefix, resource, prefix)

_READ = {"get": "retrieve"}
_CHANGE = {"patch": "partial_update"}
_version_1 = [
    path("", site.Caller.as_view({**_READ}, basename="caller"), name="caller"),
    *_router.urls,
    path("make-list/", make_list.MakeListRoute.as_view({**_READ}, basename="make-list"), name="make-list"),
    path("site/", site.SiteSettings.as_view(_READ | _CHANGE, basename="site"), name="site"),
    path(
        "run-settings/",
        site.WeeklyRunSettings.as_view(_READ | _CHANGE, basename="run-settings"),
        name="run-settings",
    ),
    path("schema/", site.Schema.as_view({**_READ}), name="schema"),
    path("docs/", pages.docs, name="docs"),
]

urlpatterns = [
    path("v1/", include(_version_1)),
    path("tokens/", pages.token_list, name="tokens"),
    path("tokens/<int:pk>/revoke/", pages.revoke_token, name="revoke-token"),
    re_path("", Unknown.as_view({"get": "refuse"}), name="unknown"),
]
