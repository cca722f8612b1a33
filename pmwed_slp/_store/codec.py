"""Whole indexes to files and back."""

import os
from typing import BinaryIO

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.arena import MAX_SYMBOLS, Arena
from pmwed_slp._grammar.reach import reach
from pmwed_slp._grammar.symbols import (
    Grammar,
    lengths_of,
)
from pmwed_slp._records import Records
from pmwed_slp._store.container import damaged, read_container, write_container
from pmwed_slp._store.decoder import decode
from pmwed_slp._store.encoder import encode
from pmwed_slp._store.indexfile import GRAMMAR, GRAMMAR_SIZES, RECORDS, summary_of
from pmwed_slp._store.streams import Malformed


def write_index(
    stream: BinaryIO,
    alphabet: Alphabet,
    grammar: Grammar,
    roots: Ints,
    records: Records,
    threads: int = 1,
) -> None:
    sizes, columns = encode(grammar, reach(grammar, roots)[0], roots)
    columns = {GRAMMAR + name: column for name, column in columns.items()}
    columns |= {RECORDS + name: column for name, column in records.to_columns().items()}
    facts = {"alphabet": alphabet.name, **dict(zip(GRAMMAR_SIZES, sizes, strict=True))}
    write_container(stream, facts, columns, threads)


def read_index(path: str | os.PathLike[str]) -> tuple[Alphabet, Arena, Ints, Records]:
    container = read_container(path)
    alphabet, records, symbols, *_ = summary_of(container)
    if symbols > MAX_SYMBOLS:
        raise damaged(path, f"it claims more than {MAX_SYMBOLS:,} symbols")
    try:
        sizes = [container.facts[name] for name in GRAMMAR_SIZES]
        arena, roots = decode(sizes, columns := container.columns(GRAMMAR), len(records))
    except Malformed as error:
        raise damaged(path, str(error)) from None
    except MemoryError:
        raise LimitError(
            f"{path} does not fit in this machine's memory; search it in shards"
        ) from None
    if not np.array_equal(lengths_of(arena.grammar, roots), records.lengths):
        raise damaged(path, "its grammar and its table of records disagree on a length")
    letters = columns["letters"] + columns["changes"]  # all others are bases, or copies of these
    if letters.translate(alphabet.folding) != letters:
        raise damaged(path, f"its letters are not folded as {alphabet} prescribes")
    return alphabet, arena, roots, records
