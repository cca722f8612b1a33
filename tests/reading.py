"""Building from files, with all that comes out and all that is said."""

from typing import NamedTuple

import plain_reader

from pmwed_slp._alphabets import ALPHABETS
from pmwed_slp._collection.building import build_collection
from pmwed_slp._collection.extracting import extract


class Read(NamedTuple):
    records: dict[str, str]  # the letters as spelled, by id
    headers: list[str]
    samples: list[str]
    alphabet: str
    said: str


def read(paths, alphabet=None, **options):
    said = []
    index = build_collection(
        paths, ALPHABETS.get(alphabet), notify=said.append, threads=1, **options
    )
    table = index.records
    texts = (b"".join(extract(index, [record])) for record in table.ids)
    letters = [
        plain_reader.read_fasta(text)[0].letters if text[:1] == b">" else text for text in texts
    ]
    return Read(
        {record: text.decode() for record, text in zip(table.ids, letters, strict=True)},
        [table.header(number).decode() for number in range(len(table))],
        table.samples,
        index.alphabet.name,
        "\n".join(said),
    )
