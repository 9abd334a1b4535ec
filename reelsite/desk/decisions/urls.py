from django.urls import path

from reelsite.desk.decisions import remedies, trends, what_if

urlpatterns = [
    path("make-list/", remedies.make_list, name="make-list"),
    path("plans/<int:pk>/remedies/", remedies.remedies, name="remedies"),
    path("plans/<int:pk>/remedies/<int:subitem_pk>/apply/", remedies.apply, name="remedy-apply"),
    path("plans/<int:pk>/what-if/", what_if.what_if, name="what-if"),
    path("what-ifs/<int:pk>/", what_if.result, name="what-if-result"),
    path("trends/", trends.trends, name="trends"),
]
