"""Decodes a text file, working out its encoding where none is stated."""

from __future__ import annotations

import codecs
import re

from solver.services.books.faults import SheetError, choice_of, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1254", "cp850", "mac_roman"]
_CODE_PAGES += ["gb18030", "cp932", "cp949", "big5"]
_WESTERN = set("ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜßàáâãäåæçèéêëìíîïñòóôõöøùúûüÿœ€£°²³µ½¼¾×ªº®©™§·«»–—‘’“”…\xa0")
_BEYOND_ASCII = re.compile(rb"[\x80-\xff]+")
_SAVE_AS = 'Save the file as "CSV UTF-8".'
_ENCODINGS = choice_of(
    "encoding", {"cp1252": "Western European", "cp1250": "Central European", "utf-8": "UTF-8"}
)


def decode(data: bytes, encoding: str = "") -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be guessed."""
    encoding = _marked(data) or encoding
    try:
        if encoding:
            return data.decode(encoding), ()
    except (LookupError, ValueError) as error:
        message = f"The file is not text in the encoding {quoted(encoding)}. {_SAVE_AS}"
        raise SheetError.of(message, answers=_ENCODINGS) from error
    try:
        return data.decode("utf-8-sig"), ()
    except UnicodeDecodeError:
        return _legacy(data.removeprefix(codecs.BOM_UTF8))


def _marked(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 still shows in the zero half of each Latin letter.
    even, odd = data[0:40:2], data[1:40:2]
    if all(even) and odd.count(0) > 15:
        return "utf-16-le"
    return "utf-16-be" if all(odd) and even.count(0) > 15 else ""


def _legacy(data: bytes) -> tuple[str, tuple[str, ...]]:
    # Rows pasted together from two systems can be UTF-8 here and Windows-1252 there.
    runs = {run: _western(run) for run in set(_BEYOND_ASCII.findall(data))}
    if all(runs.values()):
        return _BEYOND_ASCII.sub(lambda run: runs[run[0]].encode(), data).decode(), ()

    from charset_normalizer import from_bytes  # slow to load, and seldom needed

    guess = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    if guess is None:
        raise SheetError.of(
            f"The file is not text, or its encoding is unknown. {_SAVE_AS}", answers=_ENCODINGS
        )
    text = str(guess)
    sample = re.search(r"\w{0,20}[^\x00-\x7f]+\w{0,20}", text)
    note = (
        f"The file does not state its encoding, and was read as {guess.encoding}. "
        f'If {quoted(sample[0] if sample else "")} looks wrong, save it as "CSV UTF-8".'
    )
    return text, (note,)


def _western(run: bytes) -> str:
    """These bytes as UTF-8, or as Windows-1252 where that gives a believable letter or two."""
    try:
        return run.decode()
    except UnicodeDecodeError:
        text = run.decode("cp1252", "replace")
        return text if len(text) <= 3 and set(text) <= _WESTERN else ""
