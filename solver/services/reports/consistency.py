"""`reelsite audit`: checks that every ledger adds up and that every reservation is still valid."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from django.db.models import Count, Exists, F, OuterRef, Sum, Window
from django.db.models.functions import Coalesce

from inventory.models import LedgerEntry, Reel
from orders.models import Linkup, Subitem
from solver.engine.problem import listed
from solver.models import Assignment, Plan
from solver.services.common.database import read_only
from solver.services.common.reservations import by_reel, fits, live, stranded_futures
from solver.services.common.trade_rules import barred

State = Assignment.State


@read_only()
def audit() -> list[str]:
    """A sentence for each thing that is wrong. It reads the books as of one moment, and delays no write."""
    return [*_ledgers(), *_reels(), *_reservations(), *_statuses(), *_linkups()]


def _ledgers() -> Iterator[str]:
    for reel in Reel.objects.annotate(total=Coalesce(Sum("ledger__change"), 0)).exclude(total=F("length")):
        yield f"Reel {reel} has length {reel.length:,}, but its ledger adds up to {reel.total:,}."
    running = Window(Sum("change"), partition_by="reel", order_by="pk")
    wrong = LedgerEntry.objects.annotate(running=running).exclude(running=F("balance"))
    for pk, number, balance, total in wrong.values_list("pk", "reel__number", "balance", "running"):
        yield f"Ledger row {pk} of reel {number} shows {balance:,}, but the rows so far add up to {total:,}."


def _reels() -> Iterator[str]:
    for pieces in by_reel(live().select_related("reel", "subitem")).values():
        reel, names = pieces[0].reel, listed([piece.subitem.label for piece in pieces])
        if not fits(reel.length, pieces):
            yield f"Reel {reel} is over-reserved: its {reel.length:,} cannot hold {names}."
        if reel.status != Reel.Status.AVAILABLE:
            yield f"Reel {reel} is {reel.get_status_display().lower()}, but is reserved for {names}."


def _reservations() -> Iterator[str]:
    checks = {
        "the reel has left the plant": live().exclude(plant=F("reel__plant")),
        "the reel holds another cable type": live().exclude(subitem__cable_type=F("reel__cable_type")),
        "its length has changed": live().exclude(length=F("subitem__length")),
        "its order names another plant": live()
        .filter(linkup=None, subitem__plant=None, subitem__order__plant__isnull=False)
        .exclude(plant=F("subitem__order__plant")),
        "its plan is not approved": live().exclude(plan__state=Plan.State.APPROVED),
        "it is a future with no due piece": stranded_futures(live().values_list("reel", flat=True)),
    }
    for fault, pieces in checks.items():
        for piece in pieces.select_related("subitem", "reel"):
            yield f"{piece.subitem} is reserved on reel {piece.reel}, but {fault}."
    for piece, bar in barred(live()).items():
        yield f"{piece.subitem} is reserved on reel {piece.reel}, which {bar}."


def _statuses() -> Iterator[str]:
    for state, status in ((State.RESERVED, Subitem.Status.RESERVED), (State.CUT, Subitem.Status.SHIPPED)):
        for piece in Assignment.objects.filter(state=state).exclude(subitem__status=status):
            found = piece.subitem.status
            yield f"{piece.subitem} is {state} on reel {piece.reel}, but its status is {found}."
    backing = {Subitem.Status.RESERVED: [State.RESERVED], Subitem.Status.SHIPPED: [State.CUT, State.RETURNED]}
    for status, states in backing.items():
        backed = Exists(Assignment.objects.filter(subitem=OuterRef("pk"), state__in=states))
        for subitem in Subitem.objects.filter(~backed, status=status):
            yield f"{subitem} is {status}, but has no reel."


def _linkups() -> Iterator[str]:
    placed = Linkup.objects.filter(assignments__state__in=[State.RESERVED, State.CUT])
    for linkup in placed.annotate(plants=Count("assignments__plant", distinct=True)).filter(plants__gt=1):
        yield f"Linkup {linkup} of {linkup.cable_type} comes from {linkup.plants} plants."
    # A member that joined or was reopened later may wait; one approved with the others may not.
    left_behind = Assignment.objects.filter(
        Exists(live().filter(plan=OuterRef("plan"), linkup=OuterRef("linkup"))),
        linkup__in=live().values("linkup"),
        state__in=[State.RELEASED, State.PROPOSED],
    )
    members = defaultdict(list)
    for piece in left_behind.select_related("linkup", "subitem"):
        members[piece.linkup].append(piece.subitem.label)
    for label, names in members.items():
        yield f"Linkup {label} is partly reserved: {listed(names)} lost its reel and the others did not."
