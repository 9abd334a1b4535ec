"""Works out, from a 1.0 site's history, its movements and what its ERP last said."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta
from typing import Any

from django.db import migrations

from solver.services.books.names import key_of, tidy

# 1.0 gave the rows that an import wrote a reason that ends in "Import 7 (stock.csv)".
BY_IMPORT = re.compile(r"(?:^|: )Import (\d+) \(.*\)$", re.DOTALL)
# After this long, 1.0 took an export's word for a reel's length.
LAG = timedelta(days=30)
SAME_MOMENT = timedelta(minutes=10)
NAMES = ("plant", "cable_type", "destination", "subitem_class", "linkup")
WAITING = ("open", "reserved", "on_hold")
CHANGES = (
    *("reel_transferred", "reel_held", "reel_freed", "reel_changed"),
    *("subitem_changed", "subitem_held", "subitem_reopened", "subitem_cancelled"),
)
BATCH = 1_000


def comparable(name: str, value: Any) -> str:
    if name == "status":
        return "on_hold" if value == "on_hold" else ""
    if value is None or isinstance(value, bool):
        return "yes" if value else ""
    return key_of(str(value)) if name in NAMES else tidy(str(value))


class Upgrade:
    def __init__(self, apps: Any, database: str) -> None:
        self.apps, self.database = apps, database
        self.imports = {each.pk: each for each in self.rows("solver.Import").defer("keys")}
        # By ("reel" or "subitem", id): the fields that imports have changed, as the last one set them.
        self.said: dict[tuple[str, int], dict[str, str]] = defaultdict(dict)
        self.changed_by: dict[tuple[str, int], set[int]] = defaultdict(set)
        self.cancelled_by_import: set[int] = set()
        self.styles: Counter[str] = Counter()  # lines that show how a partly shipped one is exported
        events = self.rows("solver.Event").filter(action__in=CHANGES).order_by("pk")
        for action, reel, subitem, after, reason in events.values_list(
            "action", "reel", "subitem", "after", "reason"
        ).iterator():
            record, source = ("subitem", subitem) if subitem else ("reel", reel), self.import_of(reason)
            if action == "subitem_cancelled":
                (self.cancelled_by_import.add if source else self.cancelled_by_import.discard)(subitem)
            elif source:
                self.said[record] |= {name: comparable(name, value) for name, value in (after or {}).items()}
                self.changed_by[record].add(source.pk)

    def rows(self, model: str) -> Any:
        return self.apps.get_model(model).objects.using(self.database)

    def import_of(self, reason: str) -> Any:
        return self.imports.get(int(found[1])) if (found := BY_IMPORT.search(reason)) else None

    def newest_first(self, kind: str) -> Iterator[tuple[Any, list[str]]]:
        for each in sorted(self.imports.values(), key=lambda it: (it.as_of, it.pk), reverse=True):
            if each.kind == kind:
                yield each, self.rows("solver.Import").values_list("keys", flat=True).get(pk=each.pk)

    def run(self) -> None:
        movements = [*self.cuts(), *self.corrections(), *self.returns()]
        self.rows("solver.ErpReel").bulk_create(self.reels(movements), BATCH)
        self.rows("solver.ErpLine").bulk_create(self.lines(movements), BATCH)
        self.rows("solver.Movement").bulk_create(movements, BATCH)
        for style, other in (("left", "original"), ("original", "left")):
            if self.styles[style] > 2 * self.styles[other]:
                self.rows("solver.ErpHabits").update_or_create(pk=1, defaults={"quantity": style})

    def movement(self, **fields: Any) -> Any:
        return self.apps.get_model("solver.Movement")(origin="upgrade", **fields)

    def cuts(self) -> Iterator[Any]:
        found: dict[int, int] = defaultdict(int)
        pieces, reasons = defaultdict(list), {}
        cut = self.rows("solver.Assignment").exclude(cutting=None).order_by("-cut", "-length", "pk")
        for cutting, *piece in cut.values_list(
            "cutting", "subitem", "length", "ship_length", "cut"
        ).iterator():
            pieces[cutting].append(piece)
        entries = self.rows("inventory.LedgerEntry").filter(cuttings__isnull=False, cuttings__undone_at=None)
        for cutting, kind, change, reason in entries.values_list(
            "cuttings", "kind", "change", "reason"
        ).iterator():
            found[cutting] += change if kind == "adjusted" else 0
            reasons[cutting] = reason
        for cutting in self.rows("solver.Cutting").filter(undone_at=None).order_by("pk").iterator():
            shared = {
                "cutting_id": cutting.pk,
                "reel_id": cutting.reel_id,
                "plant_id": cutting.plant_id,
                "at": cutting.at,
            }
            if (source := self.import_of(reasons.get(cutting.pk, ""))) and source.kind == "reels":
                shared["in_stock_export"] = source.as_of
            own, loss_left = pieces[cutting.pk], cutting.cut_loss
            left = cutting.left + sum(real for _, _, real, _ in own) + cutting.cut_loss + cutting.scrap
            if found[cutting.pk]:
                yield self.movement(kind="correction", change=found[cutting.pk], remnant=left, **shared)
            for number, (subitem, ordered, real, most_loss) in enumerate(own, 1):
                loss, scrap = (
                    (loss_left, cutting.scrap) if number == len(own) else (min(most_loss, loss_left), 0)
                )
                loss_left, left = loss_left - loss, left - real - loss - scrap
                lengths = {"ordered_length": ordered, "real_length": real, "cut_loss": loss, "scrap": scrap}
                yield self.movement(
                    kind="cut",
                    subitem_id=subitem,
                    pieces=1,
                    change=-real - loss - scrap,
                    remnant=left,
                    **lengths,
                    **shared,
                )

    def corrections(self) -> Iterator[Any]:
        by_hand = self.rows("inventory.LedgerEntry").filter(cuttings=None)
        for entry in (
            (by_hand.filter(kind="adjusted") | by_hand.exclude(reverses=None)).order_by("pk").iterator()
        ):
            if not self.import_of(entry.reason):
                where = {"reel_id": entry.reel_id, "plant_id": entry.plant_id, "at": entry.at}
                yield self.movement(
                    kind="correction", entry_id=entry.pk, change=entry.change, remnant=entry.balance, **where
                )

    def returns(self) -> Iterator[Any]:
        """Each made a reel, whose receipt came just before the event."""
        received = self.rows("inventory.LedgerEntry").filter(
            kind="received", reason__startswith="Returned from "
        )
        for event in self.rows("solver.Event").filter(action="subitem_returned").select_related("subitem"):
            own = received.filter(reason__startswith=f"Returned from {event.subitem.label}: ")
            if entry := own.filter(at__lte=event.at).order_by("pk").last():
                yield self.movement(
                    kind="return",
                    at=entry.at,
                    reel_id=entry.reel_id,
                    plant_id=entry.plant_id,
                    subitem_id=event.subitem_id,
                    pieces=-(event.after["status"] == "open"),
                    change=entry.change,
                    remnant=entry.change,
                    ordered_length=-event.subitem.length,
                    real_length=-entry.change,
                )

    def undos(self, agreed: dict[int, Any]) -> Iterator[Any]:
        """Those of cuts that the last export had booked. Any other cut and its undo add up to nothing."""
        for cutting in self.rows("solver.Cutting").exclude(undone_at=None).order_by("pk"):
            if cutting.at <= agreed.get(cutting.reel_id, cutting.undone_at) < cutting.undone_at:
                entries = list(cutting.entries.exclude(reverses=None).order_by("pk"))
                yield self.movement(
                    kind="correction",
                    at=cutting.undone_at,
                    reel_id=cutting.reel_id,
                    plant_id=cutting.plant_id,
                    change=sum(entry.change for entry in entries),
                    remnant=entries[-1].balance,
                    cut_loss=-cutting.cut_loss - cutting.scrap,
                )

    def reels(self, movements: list[Any]) -> Iterator[Any]:
        # An import that left nothing alone found every length equal to ours, or made it so.
        reports = self.rows("solver.Event").filter(action="file_imported").values_list("summary", "after")
        agreeing = {
            int(summary.split()[1]) for summary, after in reports if not (after or {}).get("left_alone", 1)
        }
        ids = {key_of(number): pk for pk, number in self.rows("inventory.Reel").values_list("pk", "number")}
        last: dict[int, Any] = {}
        agreed: dict[int, Any] = {}
        by_reel = defaultdict(list)
        for each, keys in self.newest_first("reels"):
            for pk in filter(None, map(ids.get, keys)):
                last.setdefault(pk, each.as_of)
                if each.pk in agreeing and each.pk not in self.changed_by.get(("reel", pk), ()):
                    agreed.setdefault(pk, each.as_of)
        set_by_import = self.rows("inventory.LedgerEntry").filter(
            kind__in=["received", "adjusted"], cuttings=None
        )
        for pk, reason in set_by_import.values_list("reel", "reason").iterator():
            if source := self.import_of(reason):
                agreed[pk] = max(agreed.get(pk, source.as_of), source.as_of)
        movements += self.undos(agreed)
        movements.sort(key=lambda movement: movement.at)
        newest = max(last.values(), default=None)
        for movement in movements:
            by_reel[movement.reel_id].append(movement)
            if movement.kind == "return" and newest:
                overdue = newest if movement.at < newest - LAG else None
                movement.in_stock_export = last.get(movement.reel_id, overdue)
        for pk, length in self.rows("inventory.Reel").values_list("pk", "length"):
            if pk not in last:
                continue
            booked_by = max(agreed.get(pk, last[pk] - LAG), last[pk] - LAG)
            if not length:  # an export stops listing it, so only time can tell
                booked_by = max(
                    booked_by, max(it.as_of for it in self.imports.values() if it.kind == "reels") - LAG
                )
            for movement in by_reel[pk]:
                if movement.at <= booked_by:
                    movement.in_stock_export = movement.in_stock_export or booked_by
                length -= 0 if movement.in_stock_export else movement.change
            fields = self.said.get(("reel", pk), {})
            yield self.apps.get_model("solver.ErpReel")(
                reel_id=pk, length=length, fields=fields, as_of=last[pk]
            )

    def lines(self, movements: list[Any]) -> Iterator[Any]:
        last: dict[str, Any] = {}
        for each, keys in self.newest_first("orders"):
            for key in keys:
                line, _, piece = key.rpartition("\t")
                if (listed := last.setdefault(line, (each, set())))[0] is each:
                    listed[1].add(int(piece))
        newest: Any = max((each.as_of for each, _ in last.values()), default=None)
        cuts, lines = defaultdict(list), defaultdict(list)
        for movement in (it for it in movements if it.pieces):
            cuts[movement.subitem_id].append(movement)
        columns = ("order", "order__number", "line", "pk", "piece", "status")
        for order, number, line, *item in self.rows("orders.Subitem").values_list(*columns).iterator():
            lines[order, number, line].append(item)
        for (order, number, line), items in lines.items():
            source, listed = last.get(f"{key_of(number)}\t{key_of(line)}", (None, None))
            if not source:
                continue
            cancelled = [
                pk for pk, _, status in items if status == "cancelled" and pk in self.cancelled_by_import
            ]
            quantity = sum(piece in listed and pk not in cancelled for pk, piece, _ in items)
            waiting = sum(status in WAITING for _, _, status in items)
            own = sorted((cut for pk, _, _ in items for cut in cuts.get(pk, ())), key=lambda cut: cut.at)
            self.note_style(own, quantity, sum(it[2] != "cancelled" for it in items), source.as_of)
            if not waiting and all(cut.at < newest - LAG for cut in own) and source.as_of < newest:
                quantity = 0
            # What the ERP has open beyond what waits here is what it has yet to hear of.
            unposted = max(0, min(len(own), quantity - waiting))
            if any(it.pieces < 0 and it.at > newest - LAG for it in own):  # a piece is wanted again
                counts = range(1, len(own) + 1)
                fitting = (n for n in counts if sum(it.pieces for it in own[-n:]) == quantity - waiting)
                unposted = max(fitting, default=unposted)
            for cut in own[: len(own) - unposted]:
                cut.in_order_export = source.as_of
            pieces = {
                str(pk): self.said["subitem", pk] for pk, _, _ in items if self.said.get(("subitem", pk))
            }
            yield self.apps.get_model("solver.ErpLine")(
                order_id=order,
                line=line,
                quantity=quantity,
                pieces=pieces,
                cancelled=cancelled,
                as_of=source.as_of,
            )

    def note_style(self, own: list[Any], shown: int, pieces: int, as_of: Any) -> None:
        cuts = [it for it in own if it.at <= as_of]
        if not shown or any(it.pieces < 0 for it in own):
            return
        in_stock = [it for it in cuts if it.in_stock_export and it.in_stock_export <= as_of + SAME_MOMENT]
        if pieces - len(cuts) <= shown < pieces:
            self.styles["left"] += 1
        elif shown == pieces > len(cuts) and (in_stock or any(it.at < as_of - LAG for it in cuts)):
            self.styles["original"] += 1


def work_out_the_books(apps: Any, schema_editor: Any) -> None:
    Upgrade(apps, schema_editor.connection.alias).run()


class Migration(migrations.Migration):
    dependencies = [("solver", "0004_books")]

    operations = [migrations.RunPython(work_out_the_books)]
