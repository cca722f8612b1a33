"""The tables of `variants` and `assay` as TSV."""

import functools
import re
from collections.abc import Callable
from typing import Any

from pmwed_slp._assay.tables import COST, COUNT, PERCENT, TEXT, WORD, Table
from pmwed_slp._costs.amounts import shown
from pmwed_slp._output import Write
from pmwed_slp._output.escaping import TSV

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
    header = "\t".join(table.columns).encode() + b"\n"
    spellings = [_speller(kind) for kind in table.columns.values()]
    for part in table.parts:
        cells = [map(spell, column) for spell, column in zip(spellings, part, strict=True)]
        write(header + b"\n".join([*map(b"\t".join, zip(*cells, strict=True)), b""]))
        header = b""
    write(header)


def _speller(kind: str) -> Callable[[Any], bytes]:
    spell = _SPELLINGS[kind]
    return functools.lru_cache(_CELLS_REMEMBERED)(
        lambda cell: b"." if cell is None else spell(cell)
    )
