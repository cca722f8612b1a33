"""Whole indexes to files and back."""

import os
from typing import Any, BinaryIO

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._grammar.arena import MAX_SYMBOLS
from pmwed_slp._grammar.pruning import prune
from pmwed_slp._grammar.reach import reach
from pmwed_slp._grammar.symbols import (
    Grammar,
    Rooted,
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
    """Write an index, unless `read_index` would refuse it: then raise before the first byte."""
    facts, columns = contents_of(alphabet, grammar, roots, records)
    try:
        stored = Records.from_columns(_with_prefix(columns, RECORDS))
        _check_agreement(alphabet, grammar, roots, stored, _with_prefix(columns, GRAMMAR))
    except (Malformed, DataError) as error:
        raise DataError(
            f"the index was not written, because it could not be loaded again: {error}. "
            "Load it anew, and repeat the changes"
        ) from None
    write_container(stream, facts, columns, threads)


def contents_of(
    alphabet: Alphabet, grammar: Grammar, roots: Ints, records: Records
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return the facts and the columns of the index's file."""
    sizes, columns = encode(grammar, reach(grammar, roots)[0], roots)
    columns = {GRAMMAR + name: column for name, column in columns.items()}
    columns |= {RECORDS + name: column for name, column in records.to_columns().items()}
    return {"alphabet": alphabet.name, **dict(zip(GRAMMAR_SIZES, sizes, strict=True))}, columns


def read_index(path: str | os.PathLike[str]) -> tuple[Alphabet, Rooted, Records]:
    container = read_container(path)
    summary = summary_of(container)
    alphabet, records = summary.alphabet, summary.records
    if summary.symbols > MAX_SYMBOLS:
        raise damaged(path, f"it claims more than {MAX_SYMBOLS:,} symbols")
    try:
        sizes = [container.facts[name] for name in GRAMMAR_SIZES]
        arena, roots = decode(sizes, columns := container.columns(GRAMMAR), len(records))
        _check_agreement(alphabet, arena.grammar, roots, records, columns)
        pruned = prune(arena.grammar, roots)
    except Malformed as error:
        raise damaged(path, str(error)) from None
    except MemoryError:
        raise LimitError(
            f"{path} does not fit in this machine's memory; search it in shards"
        ) from None
    return alphabet, pruned, records


def _check_agreement(
    alphabet: Alphabet, grammar: Grammar, roots: Ints, records: Records, columns: dict[str, bytes]
) -> None:
    """Raise Malformed unless the grammar, with these columns, fits the records and the alphabet."""
    if not np.array_equal(lengths_of(grammar, roots), records.lengths):
        raise Malformed("its grammar and its table of records disagree on a length")
    letters = columns["letters"] + columns["changes"]  # all others are bases, or copies of these
    if letters.translate(alphabet.folding) != letters:
        raise Malformed(f"its letters are not folded as {alphabet} prescribes")


def _with_prefix(columns: dict[str, bytes], prefix: str) -> dict[str, bytes]:
    return {name.removeprefix(prefix): columns[name] for name in columns if name.startswith(prefix)}
