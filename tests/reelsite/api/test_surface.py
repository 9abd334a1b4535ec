"""Version 1 only grows. surface.txt has the names that clients may rely on; add to it, and never take away.

Filters and choices come from code that the pages share, so a rename there would otherwise pass unseen.
"""

from pathlib import Path

from reelsite.api.resources.site import openapi

RELEASED = Path(__file__).with_name("surface.txt")


def names(fields):
    """`status`, and `status=open` for each of its choices."""
    for name, schema in fields.items():
        yield name
        yield from (f"{name}={choice}" for choice in schema.get("enum", ()) if choice)


def surface():
    schema = openapi()
    found = {name: [*names(shape["properties"])] for name, shape in schema["components"]["schemas"].items()}
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            query = {p["name"]: p["schema"] for p in operation.get("parameters", ()) if p["in"] == "query"}
            found[f"{method.upper()} {path}"] = [operation["operationId"], *names(query)]
    return found


def test_no_released_route_field_filter_or_choice_has_gone():
    now = surface()
    released = dict(line.split(": ") for line in RELEASED.read_text().splitlines())
    gone = {
        key: lost for key, kept in released.items() if (lost := set(kept.split()) - set(now.get(key, ())))
    }
    assert released
    assert gone == {}
