"""Building from files, with all that comes out and all that is said."""

from typing import NamedTuple

import plain_reader

from pmwed_slp._alphabets import ALPHABETS
from pmwed_slp._collection.building import compressed
from pmwed_slp._collection.extracting import extract
from pmwed_slp._readers.intake import Intake


class Read(NamedTuple):
    records: dict[str, str]  # the letters as spelled, by id
    headers: list[str]
    samples: list[str]
    alphabet: str
    said: str


def in_chunks(item, size):
    def chunks():
        data = b"".join(item.chunks())
        return (data[start : start + size] for start in range(0, len(data), size))

    return item._replace(chunks=chunks, chunk_size=size)


def read(paths, alphabet=None, chunk_size=None, **options):
    said = []
    intake = Intake.of(paths, ALPHABETS.get(alphabet), notify=said.append, **options)
    if chunk_size:
        intake = intake._replace(inputs=[in_chunks(item, chunk_size) for item in intake.inputs])
    index = compressed(intake, threads=1)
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
