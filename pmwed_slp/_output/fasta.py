"""Hits as FASTA, in the pattern's direction, with any flanks. Each is named by its region."""

import numpy as np

from pmwed_slp._output import Write
from pmwed_slp._output.escaping import NAME, SEQUENCE
from pmwed_slp._output.lines import STRANDS, flank_fields
from pmwed_slp._output.results import Results, once_per_table
from pmwed_slp._output.rows import Field, Millionths, Pick, write_rows
from pmwed_slp._search.listing.batch import side_by_side


def write_fasta(write: Write, results: Results) -> None:
    names = NAME.table(each.name for each in results.patterns)
    ids = NAME.table(name or "." for name in results.records.ids)
    escaped = once_per_table(SEQUENCE.escape)
    for patterns, batch in side_by_side(results.batches):
        start, end = batch.start, batch.end
        letters: list[Field] = [Pick(escaped(batch.matches()), batch.variant)]
        hit: list[Field] = []
        if batch.flanks is not None:
            before, after = np.diff(batch.flanks.offsets).reshape(-1, 2)[batch.variant].T
            left, right = np.where(batch.minus, [after, before], [before, after])
            start = (batch.start - left) % results.records.lengths[batch.record]  # in a circle
            end = start + left + batch.end - batch.start + right
            sides = flank_fields(SEQUENCE, batch)
            letters = [sides[0], *letters, sides[1]]
            hit = [b" hit=", batch.start + 1, b"-", batch.end]
        fields: list[Field] = [
            b">", Pick(ids, batch.record), b":", start + 1, b"-", end,
            b" strand=", Pick(STRANDS, batch.minus), b" pattern=", Pick(names, patterns),
            b" cost=", Millionths(batch.cost), *hit, b"\n", *letters, b"\n",
        ]  # fmt: skip
        write_rows(write, fields)
