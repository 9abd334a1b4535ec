"""Peak memory of `reelsite solve` on small synthetic workbooks that unfold into a great deal.

python -m benchmarks.workbooks
"""

from __future__ import annotations

import tempfile
import zipfile
from collections.abc import Iterable, Mapping
from itertools import chain
from pathlib import Path
from struct import pack

import click

from benchmarks.imports import measure

TARGET = "each is read, or refused with its cause, within 500 MB"
_HEADERS = ("reel", "cable_type", "plant", "length", "remark")
_REMARK = "word " * 6_400
_LINKS = '<Relationships><Relationship Id="a" Target="sheet.xml"/></Relationships>'


def _zipped(path: Path, parts: Mapping[str, Iterable[str | bytes]]) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as part:
                part.writelines(it if isinstance(it, bytes) else it.encode() for it in pieces)
    return path


def xlsx(path: Path, count: int, more: str) -> Path:
    """`more` ends each reel's row, with {row} for its number. Shared text 0 is a long remark."""

    def row(number: int, cells: Iterable[str], end: str = "") -> str:
        return f'<row r="{number}">{"".join(f"<c><v>{it}</v></c>" for it in cells)}{end}</row>'

    reels = (row(n, (f"R{n}", "A", "East", "900"), more.format(row=n)) for n in range(2, count + 2))
    parts: dict[str, Iterable[str]] = {
        "xl/workbook.xml": ['<workbook><sheet name="Stock" id="a"/></workbook>'],
        "xl/_rels/workbook.xml.rels": [_LINKS],
        "xl/sharedStrings.xml": [f"<sst><si><t>{_REMARK}</t></si></sst>"],
        "xl/sheet.xml": chain(["<worksheet>", row(1, _HEADERS)], reels, ["</worksheet>"]),
    }
    return _zipped(path, parts)


def xlsb(path: Path, count: int, column: int) -> Path:
    """Each reel has the long remark, a shared text, in this column."""

    def record(kind: int, data: bytes) -> bytes:
        return _seven_bits(kind) + _seven_bits(len(data)) + data

    def text(value: str) -> bytes:
        return pack("<I", len(value)) + value.encode("utf-16-le")

    def row(number: int, cells: Iterable[str]) -> bytes:
        own = (record(6, pack("<II", at, 0) + text(cell)) for at, cell in enumerate(cells))
        remark = record(7, pack("<III", column, 0, 0)) if number else b""
        return record(0, pack("<I", number) + bytes(13)) + b"".join(own) + remark

    shared = '<Relationship Id="b" Type="sharedStrings" Target="texts.bin"/></Relationships>'
    reels = (row(n, (f"R{n}", "A", "East", "900")) for n in range(1, count + 1))
    parts: dict[str, Iterable[str | bytes]] = {
        "xl/workbook.bin": [record(156, bytes(8) + text("a") + text("Stock"))],
        "xl/_rels/workbook.bin.rels": [_LINKS.replace(".xml", ".bin").replace("</Relationships>", shared)],
        "xl/texts.bin": [record(19, b"\0" + text(_REMARK))],
        "xl/sheet.bin": chain([row(0, _HEADERS)], reels),
    }
    return _zipped(path, parts)


def _seven_bits(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _seven_bits(number >> 7)


def ods(path: Path, rows: int, columns: int) -> Path:
    """One cell that is said to repeat across and down."""
    header = "".join(f"<table-cell><p>{it}</p></table-cell>" for it in _HEADERS)
    cell = f'<table-cell number-columns-repeated="{columns}"><p>{_REMARK}</p></table-cell>'
    body = f'<table-row>{header}</table-row><table-row number-rows-repeated="{rows}">{cell}</table-row>'
    return _zipped(path, {"content.xml": [f"<table>{body}</table>"]})


@click.command(help=__doc__)
def main() -> None:
    click.echo(f"Target: {TARGET}.\n{'':<46}{'wall s':>8}{'CPU s':>8}{'MB':>8}")
    with tempfile.TemporaryDirectory() as name:
        folder, remark = Path(name), '<c t="s"><v>0</v></c>'
        (orders := folder / "orders.csv").write_text("order,cable_type,length\nSO,B,900\n")
        far = '<c r="SF{row}"><v>1</v></c>'
        cases = (
            ("Baseline: 50,000 reels, xlsx", xlsx(folder / "a", 50_000, ""), "no reel of B"),
            (
                "The same, each with a remark of 32,000 letters",
                xlsx(folder / "b", 50_000, remark),
                "no reel of B",
            ),
            ("200,000 reels with that remark", xlsx(folder / "c", 200_000, remark), "no reel of B"),
            ("15,000 reels, each with a cell in column 500", xlsx(folder / "d", 15_000, far), "no reel of B"),
            ("50,000 such reels: refused", xlsx(folder / "e", 50_000, far), "the limit"),
            ("xlsb, 200,000 reels with that remark", xlsb(folder / "g", 200_000, 4), "no reel of B"),
            ("xlsb, 50,000 with it in column 500: refused", xlsb(folder / "h", 50_000, 499), "the limit"),
            (
                "ods, one cell repeated 16 billion times: refused",
                ods(folder / "f", 10**6, 16_000),
                "the limit",
            ),
        )
        for label, path, expect in cases:
            measure(
                label, folder, "-m", "reelsite", "solve", "--reels", path, "--orders", orders, expect=expect
            )


if __name__ == "__main__":
    main()
