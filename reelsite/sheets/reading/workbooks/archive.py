"""The parts of a zipped workbook, read as streams."""

from __future__ import annotations

import posixpath
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, Any
from xml.parsers import expat

from reelsite.sheets.reading import limits

TEXT = ""
_CHUNK = 2**16
_DEEPEST = 100


class Archive:
    def __init__(self, zipped: zipfile.ZipFile) -> None:
        self._zipped = zipped
        # Exporters differ in a name's letter case and slashes.
        self._members = {it.filename.replace("\\", "/").lower(): it for it in zipped.infolist()}

    def __contains__(self, path: str) -> bool:
        return path.lower() in self._members

    def open(self, path: str) -> IO[bytes]:
        return self._zipped.open(self._members[path.lower()])

    def links(self, path: str) -> dict[str, str]:
        """The path of each part that an Excel workbook refers to, by its id and by its kind."""
        paths = {}
        for tag, link in self.events(path):
            if tag == "Relationship":
                target = link["Target"].replace("\\", "/")
                target = posixpath.normpath(posixpath.join("/xl", target.removeprefix("xl/")))[1:]
                if target in self:
                    paths[link["Id"]] = paths[posixpath.basename(link.get("Type", ""))] = target
        return paths

    def events(self, path: str) -> Iterator[tuple[str, Any]]:
        """("tag", attributes), (TEXT, text) and ("/tag", None), with no namespace on a tag."""
        found: list[tuple[str, Any]] = []
        closing: list[tuple[str, None]] = []

        def start(name: str, attributes: dict[str, str]) -> None:
            tag, end = _names(name)
            found.append((tag, attributes))
            closing.append(end)

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler = start
        parser.EndElementHandler = lambda _: found.append(closing.pop())
        parser.CharacterDataHandler = lambda text: found.append((TEXT, text))
        parser.EntityDeclHandler = _refuse_entity
        with self.open(path) as part:
            while chunk := part.read(_CHUNK):
                parser.Parse(chunk)
                if len(closing) > _DEEPEST or part.tell() - parser.CurrentByteIndex > 4 * limits.MB:
                    raise ValueError("No spreadsheet writes such tags.")
                yield from found
                found.clear()
        parser.Parse(b"", True)
        yield from found


@lru_cache(maxsize=256)
def _names(name: str) -> tuple[str, tuple[str, None]]:
    tag = name.rpartition(":")[2]
    return tag, (f"/{tag}", None)


def _refuse_entity(*_: object) -> None:
    raise ValueError("No spreadsheet declares entities.")


def without_prefixes(attributes: dict[str, str]) -> dict[str, str]:
    """The first of two that share a name wins."""
    return {name.rpartition(":")[2]: value for name, value in reversed(attributes.items())}
