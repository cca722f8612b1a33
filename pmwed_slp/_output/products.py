"""PCR products as TSV, JSON Lines, BED and FASTA."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._assay.excerpts import Places
from pmwed_slp._assay.pairing import NO_PROBE, Products
from pmwed_slp._assay.tables import PRODUCT_COLUMNS, TEXT, WORD
from pmwed_slp._costs.amounts import shown
from pmwed_slp._output import Write
from pmwed_slp._output.escaping import JSON, NAME, TSV
from pmwed_slp._output.lines import STRANDS, Bed
from pmwed_slp._output.rows import Field, Millionths, Pick, separated, write_rows
from pmwed_slp._records import Records


class Amplified(NamedTuple):
    assays: Sequence[str]
    records: Records
    batches: Iterable[tuple[int, Products]]
    letters: Callable[[Places], Iterable[tuple[slice, Strings]]]
    circular: bool


def write_products(
    write: Write, amplified: Amplified, format: str, notify: Callable[[str], None]
) -> None:
    if format == "bed":
        _write_bed(write, amplified, notify)
    elif format == "fasta":
        _write_fasta(write, amplified)
    else:
        _write_lines(write, amplified, as_json=format == "jsonl")


def _write_lines(write: Write, amplified: Amplified, as_json: bool) -> None:
    dialect, records = JSON if as_json else TSV, amplified.records
    names, samples, ids = map(dialect.table, (amplified.assays, records.samples, records.ids))
    header = b"" if as_json else "\t".join(PRODUCT_COLUMNS).encode() + b"\n"
    for assay, products in amplified.batches:
        cells: list[Field] = [
            names.at(assay),
            Pick(samples, products.record),
            Pick(ids, products.record),
            Pick(STRANDS, products.minus),
            products.start,
            products.end,
            products.end - products.start,
            Millionths(products.forward_cost),
            Millionths(products.reverse_cost),
            _probe_costs(products.probe_cost, b"null" if as_json else b"."),
        ]
        write(header)  # only now, so that a refusal leaves no output
        header = b""
        write_rows(write, [*(_as_object(cells) if as_json else separated(*cells)), b"\n"])
    write(header)


def _as_object(cells: list[Field]) -> list[Field]:
    fields: list[Field] = []
    for number, (name, cell) in enumerate(zip(PRODUCT_COLUMNS, cells, strict=True)):
        quote = b'"' * (PRODUCT_COLUMNS[name] in (TEXT, WORD))
        fields += [b'%s"%s":' % (b"," if number else b"{", name.encode()), quote, cell, quote]
    return [*fields, b"}"]


def _probe_costs(costs: Ints, none: bytes) -> Field:
    if costs.min() != NO_PROBE:
        return Millionths(costs)
    if costs.max() == NO_PROBE:
        return none
    distinct, keys = np.unique(costs, return_inverse=True)
    return Pick(Strings.of([none, *(shown(it).encode() for it in distinct[1:].tolist())]), keys)


def _write_bed(write: Write, amplified: Amplified, notify: Callable[[str], None]) -> None:
    bed = Bed(amplified.assays, amplified.records, amplified.circular, notify)
    for assay, products in amplified.batches:
        cost = products.forward_cost + products.reverse_cost
        write_rows(write, bed.fields(assay, products[:4], cost))


def _write_fasta(write: Write, amplified: Amplified) -> None:
    """A product reads from its forward primer on."""
    names = NAME.table(amplified.assays)
    ids = NAME.table(name or "." for name in amplified.records.ids)
    for assay, products in amplified.batches:
        places = Places(*products[:4])
        for rows, letters in amplified.letters(places):
            header = [*region_fields(ids, places.chosen(rows)), b" assay=", names.at(assay)]
            sequence = Pick(letters, np.arange(len(letters.offsets) - 1))
            write_rows(write, [*header, b"\n", sequence, b"\n"])


def region_fields(ids: Strings, places: Places) -> list[Field]:
    """Return how a FASTA header begins: with the region, counted from 1, and its strand."""
    record, start, end, minus = places
    return [b">", Pick(ids, record), b":", start + 1, b"-", end, b" strand=", Pick(STRANDS, minus)]
