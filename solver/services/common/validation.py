"""Checks that every way in shares, so that bad input is a refusal and never a database error."""

from django.core.exceptions import ValidationError
from django.db.models import Model

from inventory.models import Site, one_line
from solver.engine.problem import MAX_LENGTH
from solver.services.common.errors import Refusal


def require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refusal("Give a reason; it is kept in the history.")


def require_length(length: int, subject: str, least: int = 1) -> None:
    if not least <= length <= MAX_LENGTH:
        raise Refusal(f"{subject}: a length must be from {least} to {MAX_LENGTH:,}, not {length:,}.")


def require_text(text: str, model: type[Model], field_name: str) -> None:
    field = model._meta.get_field(field_name)
    most: int = field.max_length  # type: ignore[union-attr, assignment]
    if not text.strip() and not field.blank:  # type: ignore[union-attr]
        raise Refusal(f"The {model._meta.verbose_name} needs a {field_name}.")
    if len(text) > most:
        raise Refusal(f"The {field_name} {text[:30]!r}… is longer than {most} characters.")
    if not text.isprintable():
        try:
            one_line(text)
        except ValidationError as error:
            raise Refusal(f"The {field_name} {text!r}: {error.messages[0]}") from error


def require_unit() -> str:
    if not (unit := Site.load().unit):
        raise Refusal("Choose the site's unit, feet or metres, before storing a length.")
    return unit
