"""Finds the plant of reels whose file names none."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from inventory.models import Plant, Reel
from reelsite.sheets.reading import ReelRow, SheetError
from reelsite.sheets.week_files import ONLY_PLANT
from solver.services.books.faults import choice_of, listed
from solver.services.books.names import key_of


def with_plants(rows: Sequence[ReelRow], answered: Collection[str]) -> tuple[list[ReelRow], list[str]]:
    """The rows, each with a plant, and notes. `answered` are the plants that files like this were of."""
    unplaced = {key_of(row.reel) for row in rows if not row.plant}
    if not unplaced:
        return list(rows), []
    stored = Reel.objects.values_list("number", "plant__name").iterator(10_000)
    known = {key: plant for number, plant in stored if (key := key_of(number)) in unplaced}
    plant, notes = "", []
    if any(not row.plant and row.status != "empty" for row in rows):
        plant = _the_plant(set(known.values()), answered)
        notes.append(f"The file names no plant, so its reels are taken to be at {plant}.")
    # A reel that has left stock, for a customer or as scrap, is emptied where it was.
    placed = (
        row if row.plant else row._replace(plant=plant or known.get(key_of(row.reel), "")) for row in rows
    )
    return [row for row in placed if row.plant], notes


def _the_plant(of_known_reels: set[str], answered: Collection[str]) -> str:
    plants = list(Plant.objects.values_list("name", flat=True))
    if len(plants) < 2:
        return plants[0] if plants else ONLY_PLANT
    # Each plant's export has the same headers, so an earlier answer holds only where the reels bear it out.
    if len(of_known_reels) == 1 and key_of(*of_known_reels) in map(key_of, answered):
        return of_known_reels.pop()
    raise SheetError.of(
        f"The file names no plant, and there are {listed(plants)}.",
        answers=choice_of("plant", {name: f"They are all at {name}" for name in plants}),
    )
