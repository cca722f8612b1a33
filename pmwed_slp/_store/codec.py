"""Whole indexes to files and back."""

import os
from typing import Any, BinaryIO

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bytes
from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._grammar.arena import MAX_SYMBOLS
from pmwed_slp._grammar.pruning import prune
from pmwed_slp._grammar.symbols import (
    Rooted,
    lengths_of,
)
from pmwed_slp._records import Records
from pmwed_slp._store.container import Container, damaged, read_container, write_container
from pmwed_slp._store.decoder import decode
from pmwed_slp._store.encoder import encode
from pmwed_slp._store.frames import FRAME_SIZE
from pmwed_slp._store.indexfile import GRAMMAR, GRAMMAR_SIZES, RECORDS, summary_of
from pmwed_slp._store.streams import Malformed


def write_index(
    stream: BinaryIO,
    alphabet: Alphabet,
    pruned: Rooted,
    records: Records,
    threads: int = 1,
) -> None:
    """Write an index, unless `read_index` would refuse it: then raise before the first byte."""
    facts, columns = contents_of(alphabet, pruned, records)
    try:
        stored = Records.from_columns(_with_prefix(columns, RECORDS))
        plain = np.frombuffer(columns[GRAMMAR + "letters"], np.uint8)
        _check_agreement(alphabet, pruned, stored, plain)
    except (Malformed, DataError) as error:
        raise DataError(
            f"the index was not written, because it could not be loaded again: {error}. "
            "Load it anew, and repeat the changes"
        ) from None
    write_container(stream, facts, columns, threads)


def contents_of(
    alphabet: Alphabet, pruned: Rooted, records: Records
) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Return the facts and the columns of the index's file."""
    sizes, columns = encode(pruned)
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
        pruned, plain = _decoded(container, len(records))
        _check_agreement(alphabet, pruned, records, plain)
    except Malformed as error:
        raise damaged(path, str(error)) from None
    except MemoryError:
        raise LimitError(
            f"{path} does not fit in this machine's memory; search it in shards"
        ) from None
    return alphabet, pruned, records


def _decoded(container: Container, records: int) -> tuple[Rooted, Bytes]:
    if container.version > 1:
        return decode(container, records)
    from pmwed_slp._store.format1 import decode_parse  # only old files wait for its import

    parse, plain = decode_parse(container, records)
    return prune(*parse), plain


def _check_agreement(alphabet: Alphabet, pruned: Rooted, records: Records, plain: Bytes) -> None:
    """Raise Malformed unless the grammar fits the records and the alphabet.

    All its letters are bases, or copies of the `plain` ones.
    """
    if not np.array_equal(lengths_of(*pruned), records.lengths):
        raise Malformed("its grammar and its table of records disagree on a length")
    for start in range(0, len(plain), FRAME_SIZE):
        letters = plain[start : start + FRAME_SIZE].tobytes()
        if letters.translate(alphabet.folding) != letters:
            raise Malformed(f"its letters are not folded as {alphabet} prescribes")


def _with_prefix(columns: dict[str, bytes], prefix: str) -> dict[str, bytes]:
    return {name.removeprefix(prefix): columns[name] for name in columns if name.startswith(prefix)}
