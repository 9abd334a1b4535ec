"""The result of reading a file: its rows, and what the user should be told about them."""

from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

R = TypeVar("R")


class Rounding(NamedTuple):
    row: int
    given: str
    taken: str

    def __str__(self) -> str:
        return f"row {self.row}: {self.given} is taken as {self.taken}"


@dataclass(frozen=True)
class Sheet(Generic[R]):
    """`headers` maps each field that the file has to its column's header."""

    rows: list[R]
    headers: dict[str, str]
    rounded: list[Rounding]
    notes: list[str]
