"""The formats with one plain line per hit: TSV, JSON Lines, BED and PAF."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._output import Write
from pmwed_slp._output.cigars import CigarReader
from pmwed_slp._output.escaping import ASCII, JSON, NAME, TSV, Dialect
from pmwed_slp._output.results import Results, once_per_table
from pmwed_slp._output.rows import Field, Millionths, Pick, separated, write_rows
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch, side_by_side

STRANDS = Strings.of([b"+", b"-"])
COST_TAG = b"wc:f:"  # SAM leaves tags with lower-case letters to their users
NO_QUALITY = b"255"
_LONGEST_BED_NAME = 255
_HIGHEST_BED_SCORE = 1000
_BED_HEADERS = ("track", "browser", "chrom")


def write_tsv(write: Write, results: Results) -> None:
    names = TSV.table(each.name for each in results.patterns)
    samples, ids = _samples(TSV, results.records), TSV.escape(results.records.id_table)
    escaped = once_per_table(TSV.escape)
    header = b"pattern\tsample\trecord\tstrand\tstart\tend\tcost\tcigar\tmatch"
    header += b"\tbefore\tafter\n" if results.has_flanks else b"\n"
    for patterns, batch in side_by_side(results.batches):
        fields = separated(
            Pick(names, patterns),
            samples(batch.record),
            Pick(ids, batch.record),
            Pick(STRANDS, batch.minus),
            batch.start,
            batch.end,
            Millionths(batch.cost),
            Pick(batch.cigars, batch.variant),
            Pick(escaped(batch.matches()), batch.variant),
            *flank_fields(TSV, batch),
        )
        write(header)  # only now, so that matches too long to print leave no output
        header = b""
        write_rows(write, [*fields, b"\n"])
    write(header)


def write_jsonl(write: Write, results: Results) -> None:
    names = JSON.table(each.name for each in results.patterns)
    samples, ids = _samples(JSON, results.records), JSON.escape(results.records.id_table)
    escaped = once_per_table(JSON.escape)
    for patterns, batch in side_by_side(results.batches):
        fields: list[Field] = [
            b'{"pattern":"', Pick(names, patterns),
            b'","sample":"', samples(batch.record),
            b'","record":"', Pick(ids, batch.record),
            b'","strand":"', Pick(STRANDS, batch.minus),
            b'","start":', batch.start,
            b',"end":', batch.end,
            b',"cost":', Millionths(batch.cost),
            b',"cigar":"', Pick(batch.cigars, batch.variant),
            b'","match":"', Pick(escaped(batch.matches()), batch.variant),
        ]  # fmt: skip
        if sides := flank_fields(JSON, batch):
            fields += [b'","before":"', sides[0], b'","after":"', sides[1]]
        write_rows(write, [*fields, b'"}\n'])


def flank_fields(dialect: Dialect, batch: Batch) -> list[Field]:
    if batch.flanks is None:
        return []
    flanks = dialect.escape(batch.flanks)
    return [Pick(flanks, 2 * batch.variant), Pick(flanks, 2 * batch.variant + 1)]


def _samples(dialect: Dialect, records: Records) -> Callable[[Ints], Field]:
    names, ends = records.sample_table
    names = dialect.escape(names)
    if len(ends) == 1:
        return lambda numbers: names.at(0)
    return lambda numbers: Pick(names, ends.searchsorted(numbers, "right"))


def write_bed(write: Write, results: Results, notify: Callable[[str], None]) -> None:
    bed = Bed((each.name for each in results.patterns), results.records, results.circular, notify)
    for patterns, batch in side_by_side(results.batches):
        place = batch.record, batch.start, batch.end, batch.minus
        write_rows(write, bed.fields(patterns, place, batch.cost))


class _OriginRemark:
    """Says once that a row ends past its record, which BED and PAF have no way to express."""

    def __init__(
        self, records: Records, circular: bool, notify: Callable[[str], None], consequence: str
    ) -> None:
        self._lengths, self._is_due, self._notify = records.lengths, circular, notify
        self._message = f"a hit across the origin ends past its record's length; {consequence}"

    def check(self, record: Ints, end: Ints) -> None:
        if self._is_due and (end > self._lengths[record]).any():
            self._notify(self._message)
            self._is_due = False


class Bed:
    """BED6. Its score is an integer up to 1000, so the cost is rounded up and capped."""

    def __init__(
        self, names: Iterable[str], records: Records, circular: bool, notify: Callable[[str], None]
    ) -> None:
        self._records, self._notify = records, notify
        self._origin = _OriginRemark(records, circular, notify, "bedtools may skip it")
        self._names = ASCII.table(name or "." for name in names).cut(_LONGEST_BED_NAME)
        self._ids = NAME.table(name or "." for name in records.ids)
        like_headers = [name.lower().startswith(_BED_HEADERS) for name in records.ids]
        self._unsaid = np.array(like_headers) if any(like_headers) else None

    def fields(self, names: Ints | int, place: Sequence[Ints], cost: Ints) -> list[Field]:
        record, start, end, minus = place
        if self._unsaid is not None and len(skipped := record[self._unsaid[record]]):
            self._notify(
                "bedtools may skip rows that begin with track, browser or chrom, such as those of "
                f"{self._records.ids[skipped[0]]!r}; rename these records to use them there"
            )
            self._unsaid = None
        self._origin.check(record, end)
        fields = separated(
            Pick(self._ids, record),
            start,
            end,
            Pick(self._names, np.broadcast_to(names, len(record))),
            np.minimum(-(-cost // 10**6), _HIGHEST_BED_SCORE),
            Pick(STRANDS, minus),
        )
        return [*fields, b"\n"]


def write_paf(write: Write, results: Results, notify: Callable[[str], None]) -> None:
    origin = _OriginRemark(results.records, results.circular, notify, "readers of PAF may skip it")
    names = NAME.table(each.name or "." for each in results.patterns)
    ids = NAME.table(name or "." for name in results.records.ids)
    lengths = np.array([len(pattern) for pattern in results.patterns], np.int64)
    cigars = CigarReader(with_clips=False)  # PAF tells of them by the range of the pattern
    for patterns, batch in side_by_side(results.batches):
        origin.check(batch.record, batch.end)
        length = lengths[patterns]
        aligned = cigars.alignments(batch)
        edits = aligned.substitutions + aligned.gaps
        fields = separated(
            Pick(names, patterns),
            length,
            aligned.hanging_first,
            length - aligned.hanging_last,
            Pick(STRANDS, batch.minus),
            Pick(ids, batch.record),
            results.records.lengths[batch.record],
            batch.start,
            batch.end,
            aligned.equal,
            aligned.equal + edits,
            NO_QUALITY,
        )
        fields += [b"\tNM:i:", edits, b"\t" + COST_TAG, Millionths(batch.cost)]
        write_rows(write, [*fields, b"\tcg:Z:", aligned.forward_cigar, b"\n"])
