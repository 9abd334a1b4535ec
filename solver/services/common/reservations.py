"""Reading and releasing reservations. The caller holds the transaction and the cable type's lock."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from django.db.models import QuerySet

from inventory.models import Reel
from orders.models import Linkup, Subitem
from solver.engine.load import Load
from solver.engine.problem import Rules, listed
from solver.models import Assignment
from solver.services.common.history import Action, History
from solver.services.common.urgency import urgency_today

State = Assignment.State


@dataclass
class Released:
    """What an action set free, to tell the person who took it."""

    subitems: list[str] = field(default_factory=list)
    linkups: list[str] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.subitems)

    def __iadd__(self, other: Released) -> Released:
        self.subitems += other.subitems
        self.linkups += [label for label in other.linkups if label not in self.linkups]
        return self

    def __str__(self) -> str:
        released = f"Released: {listed(self.subitems)}." if self.subitems else ""
        flagged = f"Linkups flagged: {listed(self.linkups)}." if self.linkups else ""
        return f"{released} {flagged}".strip()


def live() -> QuerySet[Assignment]:
    return Assignment.objects.filter(state=State.RESERVED)


def by_reel(assignments: Iterable[Assignment]) -> dict[int, list[Assignment]]:
    loads = defaultdict(list)
    for assignment in assignments:
        loads[assignment.reel_id].append(assignment)
    return dict(loads)


def fits(length: int, pieces: Sequence[Assignment]) -> bool:
    return Load.of(Rules(), length, pieces).spare >= 0


def cutting_order(piece: Assignment) -> tuple[int, ...]:
    """Plan by plan. The last piece saves its cut, and the arithmetic saves the smallest."""
    return piece.plan_id, -piece.cut, -piece.length, piece.pk


def final_load(rules: Rules, length: int, reserved: Sequence[Assignment]) -> Load:
    """The load of the reel's last plan, on what the earlier plans leave. It alone can empty the reel.

    Each plan was approved on the remnant of those before it. Worked as one load, its result would change.
    """
    last = max((piece.plan_id for piece in reserved), default=None)
    taken = sum(piece.length + piece.cut for piece in reserved if piece.plan_id != last)
    return Load.of(rules, length - taken, [piece for piece in reserved if piece.plan_id == last])


def release(assignments: Iterable[Assignment], history: History, cause: str, flag: bool = True) -> Released:
    """Release these, the uncut members of their linkups, and any future left without a due piece."""
    released = Released()
    wanted = live().filter(pk__in=[assignment.pk for assignment in assignments])
    while ids := set(wanted.values_list("pk", flat=True)):
        linkups = list(Linkup.objects.filter(assignments__in=ids).distinct())
        batch = list(
            (live().filter(pk__in=ids) | live().filter(linkup__in=linkups)).select_related("subitem", "reel")
        )
        _reopen(batch, history, cause)
        released.subitems += sorted(assignment.subitem.label for assignment in batch)
        if flag:
            released.linkups += flag_linkups(linkups, f"Its uncut members were released: {cause}.")
        wanted = stranded_futures({assignment.reel_id for assignment in batch})
    return released


def release_overflow(reel: Reel, history: History, cause: str) -> Released:
    """Release what no longer fits on a reel, keeping the pieces that do and are most urgent today."""
    released = Released()
    while not fits(reel.length, pieces := list(live().filter(reel=reel).select_related("subitem"))):
        urgency = urgency_today(reel.cable_type, pieces)
        pieces.sort(key=lambda it: (urgency[it], it.linkup_id is not None, it.length, -it.pk), reverse=True)
        kept: list[Assignment] = []
        for piece in pieces:
            if fits(reel.length, [*kept, piece]):
                kept.append(piece)
        for piece in kept:
            if not piece.due and urgency[piece].due:
                # No longer a future, so it does not go with the due piece that it was placed beside.
                live().filter(pk=piece.pk).update(lateness=max(0, urgency[piece].lateness))
        # One at a time: its linkup may take others off this reel, and leave room for the rest.
        released += release([[piece for piece in pieces if piece not in kept][-1]], history, cause)
    return released


def stranded_futures(reel_ids: Iterable[int]) -> QuerySet[Assignment]:
    """A future was placed beside its own plan's due pieces; one of those must be reserved or cut."""
    futures = live().filter(reel_id__in=reel_ids, lateness__lt=0)
    supported = Assignment.objects.filter(
        plan__in=futures.values("plan"),
        reel__in=futures.values("reel"),
        lateness__gte=0,
        state__in=[State.RESERVED, State.CUT, State.RETURNED],
    )
    places = set(supported.values_list("plan", "reel"))
    stranded = [pk for pk, *place in futures.values_list("pk", "plan", "reel") if tuple(place) not in places]
    return live().filter(pk__in=stranded)


def flag_linkups(linkups: Sequence[Linkup], why: str) -> list[str]:
    Linkup.objects.filter(pk__in=[linkup.pk for linkup in linkups]).update(flag=why)
    return sorted(linkup.label for linkup in linkups)


def _reopen(batch: Sequence[Assignment], history: History, cause: str) -> None:
    Assignment.objects.filter(pk__in=[assignment.pk for assignment in batch]).update(state=State.RELEASED)
    subitems = Subitem.objects.filter(pk__in=[assignment.subitem_id for assignment in batch])
    subitems.update(status=Subitem.Status.OPEN)
    for assignment in batch:
        history.add(
            Action.SUBITEM_RELEASED,
            f"{assignment.subitem} released from reel {assignment.reel}: {cause}.",
            assignment.subitem,
            reel_id=assignment.reel_id,
            plan_id=assignment.plan_id,
            before={"status": "reserved", "reel": assignment.reel.number},
            after={"status": "open", "reel": None},
        )
