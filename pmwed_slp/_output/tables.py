"""The tables of `variants`, `assay` and `screen` as TSV, or as JSON Lines."""

import functools
import re
from collections.abc import Callable
from typing import Any

from pmwed_slp._assay.tables import COST, COUNT, PERCENT, TEXT, WORD, Table
from pmwed_slp._costs.amounts import shown
from pmwed_slp._output import Write
from pmwed_slp._output.escaping import JSON, TSV

_PLAIN = re.compile(r"\w[\w ./|#:+-]*", re.ASCII)


def _text(text: str) -> bytes:
    """The full escaping is made for whole columns, and is slow for one cell."""
    return text.encode() if _PLAIN.fullmatch(text) else TSV.cell(text)


_SPELLINGS: dict[str, Callable[[Any], bytes]] = {
    TEXT: _text,
    WORD: str.encode,
    COUNT: lambda count: b"%d" % count,
    PERCENT: lambda percent: b"%.2f" % percent,
    COST: lambda cost: shown(cost).encode(),
}
_CELLS_REMEMBERED = 1 << 17


def write_table(write: Write, table: Table) -> None:
    """The header waits for the first rows, so that a refusal leaves no output."""
    header = b"\t".join(map(_text, table.columns)) + b"\n"
    spellings = [_speller(_SPELLINGS[kind], b".") for kind in table.columns.values()]
    for part in table.parts:
        cells = [map(spell, column) for spell, column in zip(spellings, part, strict=True)]
        write(header + b"\n".join([*map(b"\t".join, zip(*cells, strict=True)), b""]))
        header = b""
    write(header)


def write_json_lines(write: Write, table: Table) -> None:
    keys = [_quoted(name) + b":" for name in table.columns]
    spellings = [
        _speller(_quoted if kind in (TEXT, WORD) else _SPELLINGS[kind], b"null")
        for kind in table.columns.values()
    ]
    for part in table.parts:
        cells = [
            map(key.__add__, map(spell, column))
            for key, spell, column in zip(keys, spellings, part, strict=True)
        ]
        write(b"".join(b"{%s}\n" % b",".join(row) for row in zip(*cells, strict=True)))


def _quoted(text: str) -> bytes:
    return b'"%s"' % (text.encode() if _PLAIN.fullmatch(text) else JSON.cell(text))


def _speller(spell: Callable[[Any], bytes], none: bytes) -> Callable[[Any], bytes]:
    return functools.lru_cache(_CELLS_REMEMBERED)(
        lambda cell: none if cell is None else spell(cell)
    )
