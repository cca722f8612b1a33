"""What a prepared file holds of a collection: its grammar, its records and its corpus's parts."""

import hashlib
import sys
from typing import Any, NamedTuple

from pmwed_slp._alphabets import ALPHABETS, Alphabet
from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._grammar.symbols import Grammar, Rooted
from pmwed_slp._jit.cache import source_digest
from pmwed_slp._records import Records
from pmwed_slp._records.columns import Columns
from pmwed_slp._store import prepared

# With what they import, these are all the code that makes or lays out a table.
_SOURCES = (
    __name__,
    "pmwed_slp._store.codec",
    "pmwed_slp._search.corpus.corpus",
    "pmwed_slp._search.corpus.gram_sorting",
)


class Stored(NamedTuple):
    alphabet: str
    grammar: Grammar
    roots: Ints
    columns: Columns
    id_table: Strings


def code_digest() -> bytes:
    return hashlib.sha256(
        b"".join([sys.byteorder.encode(), *map(source_digest, _SOURCES)])
    ).digest()


def trees_of(
    alphabet: Alphabet, pruned: Rooted, records: Records, parts: dict[str, Any]
) -> dict[str, Any]:
    stored = Stored(alphabet.name, *pruned, records.columns, records.id_table)
    return {"index": stored, "parts": parts}


def index_in(file: prepared.Prepared) -> tuple[Alphabet, Rooted, Records]:
    alphabet, grammar, roots, *records = file["index"]
    return ALPHABETS[alphabet], Rooted(grammar, roots), Records(*records)
