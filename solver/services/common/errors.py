"""The exceptions by which a service refuses."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError


class Refusal(Exception):
    """A service changed nothing. The message says why, in words for staff."""

    code = "refused"


class InvalidRow(Refusal):
    """A row failed its model's validation. `errors` says which fields."""

    def __init__(self, errors: ValidationError) -> None:
        super().__init__(" ".join(errors.messages))
        self.errors = errors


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
