from collections.abc import Sequence


class Refusal(Exception):
    """A service changed nothing. The message says why, in words for staff."""

    code = "refused"


class Conflict(Refusal):
    """The request was sound when it was made, but someone else got there first."""

    code = "conflict"


class Stale(Conflict):
    code = "stale"

    def __init__(self, changes: Sequence[str]) -> None:
        super().__init__(changes)
        self.changes = list(changes)

    def __str__(self) -> str:
        return " ".join(["The plan is out of date.", *self.changes])
