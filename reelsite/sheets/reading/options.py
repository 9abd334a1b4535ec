"""What the user can say about a file that the file does not say itself."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Options:
    """An empty value leaves the matter to the file.

    `columns` maps a field to its header, or to "" for a field that is not to be read.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    unit: str = ""  # of lengths that state none: ft, kft, m or km
    date_order: str = ""  # dmy or mdy
    decimal_mark: str = ""  # point or comma
    encoding: str = ""
    sheet: str = ""
    arrivals: bool = False  # also read when each reel was received and each order placed
