"""Compares the release with today. Each function yields a sentence for every break; additions are none."""

import json
from contextlib import suppress
from functools import reduce
from operator import getitem


def in_data(old, new, at=""):
    """A mapping may gain keys, and a policy or a score may gain goals. Other lists keep their rows."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key not in new:
                yield f"{at}/{key} has gone"
            elif key in ("policy", "score") and isinstance(value, list) and isinstance(new[key], list):
                goals = [_goal(entry) for entry in value]
                yield from in_data(value, [e for e in new[key] if _goal(e) in goals], f"{at}/{key}")
            else:
                yield from in_data(value, new[key], f"{at}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from in_data(*pair, f"{at}/{index}")
    elif old != new or type(old) is not type(new):
        yield f"{at} was {old!r}, and is {new!r}"


def _goal(entry):
    return entry["goal"] if isinstance(entry, dict) else entry


def in_tables(old, new, at=""):
    """A download may gain sheets, and a sheet may gain columns at its end."""
    widths = {name: max(map(len, rows), default=0) for name, rows in old.items()}
    before, now = (
        {name: [list(map(parsed, row[: widths.get(name)])) for row in rows] for name, rows in tables.items()}
        for tables in (old, new)
    )
    return in_data(before, now, at)


def parsed(value):
    """A cell's JSON as data, since PostgreSQL keeps its keys in another order."""
    if isinstance(value, str) and value.startswith(("{", "[")):
        with suppress(ValueError):
            return json.loads(value)
    return value


def in_commands(old, new):
    yield from (f"{name} has gone" for name in old.keys() - new.keys())
    for name in old.keys() & new.keys():
        before, now = _by_flag(old[name]), _by_flag(new[name])
        yield from (f"{name} {flag} has gone" for flag in before.keys() - now.keys())
        for flag, parameter in now.items():
            if parameter["required"] and not before.get(flag, {}).get("required"):
                yield f"{name} {flag} is newly required"
            if flag in before:
                yield from _in_parameter(before[flag], parameter, f"{name} {flag}")


def _by_flag(parameters):
    arguments = [parameter for parameter in parameters if not parameter["flags"]]
    options = {flag: parameter for parameter in parameters for flag in parameter["flags"]}
    return options | {f"argument {place}": argument for place, argument in enumerate(arguments, 1)}


def _in_parameter(old, new, at):
    fixed = ["default", "nargs", *(key for key in ("multiple", "envvar") if old[key])]
    # What click calls a text that the command parses itself says nothing of what it takes.
    if not {old["type"], new["type"]} <= {"String", "Func", "Path"}:
        fixed.append("type")
    yield from in_data({key: old[key] for key in fixed}, new, at)
    yield from (f"{at} refuses {choice}" for choice in old["choices"] if choice not in new["choices"])
    if _tighter(old["range"][0], new["range"][0], max) or _tighter(old["range"][1], new["range"][1], min):
        yield f"{at} has a narrower range"


def _tighter(old, new, tightest):
    return new is not None and (old is None or tightest(old, new) != old)


def in_engine(old, new, at=""):
    """Over what `surface.engine_names` lists, where any list but `bases` is a signature."""
    for key, value in old.items():
        if key not in new:
            yield f"{at}/{key} has gone"
        elif key == "bases":
            yield from (f"{at} is no longer a {base}" for base in value if base not in new[key])
        elif isinstance(value, dict):
            yield from in_engine(value, new[key], f"{at}/{key}")
        elif isinstance(value, list) and isinstance(new[key], list):
            if not _takes_the_same_calls(value, new[key]):
                yield f"{at}/{key} took ({', '.join(value)}), and takes ({', '.join(new[key])})"
        else:
            yield from in_data(value, new[key], f"{at}/{key}")


def _takes_the_same_calls(old, new):
    before, now = (dict(written.partition("=")[::2] for written in each) for each in (old, new))
    by_position = list(before)[: old.index("*") if "*" in old else None]
    return (
        list(now)[: len(by_position)] == by_position
        and all(name in now and default in ("", now[name]) for name, default in before.items() if name != "*")
        and all(default or name in before or name.startswith("*") for name, default in now.items())
    )


_PROSE = {"description", "summary", "title", "example", "examples", "tags", "deprecated"}
_LIMITS = {
    **dict.fromkeys(("minimum", "minLength", "minItems"), max),
    **dict.fromkeys(("maximum", "maxLength", "maxItems"), min),
}


def in_openapi(old, new):
    """A request may be allowed more, and a response may hold more."""
    yield from _in_schema(_inlined(old["paths"], old), _inlined(new["paths"], new), "", sent=False)
    schemes = [document["components"]["securitySchemes"] for document in (old, new)]
    yield from _in_schema(*schemes, "securitySchemes", sent=False)


def _inlined(node, document, within=()):
    """With each reference replaced by what it names, and parameters keyed by place and name."""
    if isinstance(node, list):
        return [_inlined(item, document, within) for item in node]
    if not isinstance(node, dict):
        return node
    if (name := node.get("$ref")) and name not in within:
        return _inlined(reduce(getitem, name.split("/")[1:], document), document, (*within, name))
    node = {key: _inlined(value, document, within) for key, value in node.items()}
    if "responses" in node:
        node["parameters"] = {f"{p['in']} {p['name']}": p for p in node.get("parameters", [])}
    return node


def _in_schema(old, new, at, sent):
    """`sent` is true within a request."""
    if isinstance(old, list) and isinstance(new, list):
        for index, item in enumerate(old):
            if all(any(_in_schema(item, other, at, sent)) for other in new):
                yield f"{at}/{index} has gone or changed"
    elif not (isinstance(old, dict) and isinstance(new, dict)):
        yield from in_data(old, new, at)
    else:
        # Under these, a key is the name of a field, such as "description", and no keyword.
        named = at.endswith(("/properties", "/parameters"))
        if not named:
            yield from _in_request(old, new, at) if sent else _in_response(old, new, at)
        elif at.endswith("/parameters"):
            yield from (
                f"{at}/{key} is newly required" for key in new.keys() - old if new[key].get("required")
            )
        for key in old if named else old.keys() - {*_PROSE, *_LIMITS, "required", "nullable"}:
            if key not in new:
                yield f"{at}/{key} has gone"
            else:
                inside = sent or (not named and key in ("requestBody", "parameters"))
                yield from _in_schema(old[key], new[key], f"{at}/{key}", inside)


def _required(schema):
    required = schema.get("required") or []
    return {"it"} if required is True else set(required)


def _in_request(old, new, at):
    yield from (f"{at}: {name} is newly required" for name in _required(new) - _required(old))
    for limit, tightest in _LIMITS.items():
        if _tighter(old.get(limit), new.get(limit), tightest):
            yield f"{at}/{limit} is tighter"
    yield from (f"{at}/{key} is new" for key in ("enum", "pattern") if key in new and key not in old)
    if old.get("nullable") and not new.get("nullable"):
        yield f"{at} refuses null"


def _in_response(old, new, at):
    yield from (f"{at}: {name} may be left out" for name in _required(old) - _required(new))
    if new.get("nullable") and not old.get("nullable"):
        yield f"{at} may be null"
