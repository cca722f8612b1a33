"""An index file's alphabet, records and sizes, which can be read without any compiled code."""

import os
from typing import NamedTuple

from pmwed_slp._alphabets import ALPHABETS, Alphabet
from pmwed_slp._errors import DataError
from pmwed_slp._records import Records
from pmwed_slp._store.container import Container, damaged, read_container

RECORDS, GRAMMAR = "records.", "grammar."  # how the columns' names begin
GRAMMAR_SIZES = ("symbols", "children", "leaf_letters")


class Summary(NamedTuple):
    version: int  # of the format
    alphabet: Alphabet
    records: Records
    symbols: int
    file_size: int
    sizes: dict[str, int]  # of the columns, in the file


def read_summary(path: str | os.PathLike[str]) -> Summary:
    return summary_of(read_container(path))


def summary_of(container: Container) -> Summary:
    facts = container.facts
    sizes = [facts.get(name) for name in GRAMMAR_SIZES]
    if facts.get("alphabet") not in list(ALPHABETS):
        raise damaged(container.path, "it names no known alphabet")
    if not all(type(size) is int and size >= 0 for size in sizes):
        raise damaged(container.path, "it does not state the sizes of its grammar")
    columns = container.columns(RECORDS)
    try:
        records = Records.from_columns(columns)
    except DataError as error:
        raise damaged(container.path, str(error)) from None
    alphabet = ALPHABETS[facts["alphabet"]]
    symbols, file_size = facts["symbols"], container.file_size
    return Summary(container.version, alphabet, records, symbols, file_size, container.sizes())
