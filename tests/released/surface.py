"""Lists what is public in the installed Reelsite. It runs on the release and on today's code alike."""

import csv
import inspect
import io
from dataclasses import fields, is_dataclass
from enum import Enum

import click
import openpyxl

from reelsite.cli import main
from solver import engine


def commands():
    context = click.Context(main)
    found = {name: main.get_command(context, name) for name in main.list_commands(context)}
    return {name: [_parameter(p) for p in command.params] for name, command in {"": main, **found}.items()}


def _parameter(parameter):
    info = parameter.to_info_dict()
    plain = isinstance(info["default"], str | int | float)
    return {
        "flags": [*info["opts"], *info["secondary_opts"]] if info["param_type_name"] == "option" else [],
        "type": info["type"]["param_type"],
        "choices": [str(choice) for choice in info["type"].get("choices", ())],
        "range": [info["type"].get("min"), info["type"].get("max")],
        "required": info["required"],
        "default": info["default"] if plain else None,
        "multiple": info["multiple"],
        "nargs": info["nargs"],
        "envvar": info["envvar"],
    }


def engine_names():
    return {name: _describe(getattr(engine, name)) for name in engine.__all__}


def _describe(thing):
    if not callable(thing):
        return {"members": {str(member): None for member in thing}}
    if not inspect.isclass(thing):
        return {"parameters": _signature(thing)}
    if issubclass(thing, Enum):
        return {"members": {member.name: member.value for member in thing}}
    own = {name: value for name, value in vars(thing).items() if not name.startswith("_")}
    members = {name: _signature(value) if inspect.isfunction(value) else None for name, value in own.items()}
    if is_dataclass(thing):
        members |= {field.name: None for field in fields(thing) if not field.name.startswith("_")}
    return {
        "bases": [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"],
        "parameters": _signature(thing.__init__)[1:] if inspect.isfunction(thing.__init__) else [],
        "members": members,
    }


def _signature(function):
    """As it would be written, without annotations. A default that is no plain value is `...`."""
    written = []
    for parameter in inspect.signature(function).parameters.values():
        plain = isinstance(parameter.default, str | int | float | None)
        default = (
            "" if parameter.default is parameter.empty else f"={parameter.default!r}" if plain else "=..."
        )
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in written:
            written.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        written.append(f"{stars}{parameter.name}{default}")
    return written


def tables(content):
    """A downloaded CSV file or workbook, as rows of text for each sheet."""
    if not content.startswith(b"PK"):
        return {"": list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))}
    return {
        sheet.title: [["" if cell is None else str(cell) for cell in row] for row in sheet.values]
        for sheet in openpyxl.load_workbook(io.BytesIO(content))
    }
