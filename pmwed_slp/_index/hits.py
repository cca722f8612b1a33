"""The public result of a search: columns of hits, whose rows become objects only on request."""

import functools
import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Literal, NamedTuple, get_args, overload

import numpy as np
from numpy.typing import NDArray

from pmwed_slp._alphabets import Alphabet, as_text
from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._errors import PositionError, UsageError
from pmwed_slp._index.exports import (
    Destination,
    arrow_texts,
    chosen_format,
    html_table,
    optional_module,
    row_number,
    writing,
)
from pmwed_slp._records import Records
from pmwed_slp._request.answer import Answer
from pmwed_slp._request.listener import LOGGER
from pmwed_slp._search.listing.batch import Batch, held, side_by_side
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._threads import cached_property

MOST_HITS = 50_000_000  # in one Hits
_ROWS_IN_A_PART = 1 << 16
_COLUMNS = ("pattern", "sample", "record", "strand", "start", "end", "cost", "cigar", "match")
_FLANKS = ("before", "after")
_LONGEST_SHOWN = 1 << 16  # a longer match is not extracted for a display
HitFormat = Literal["tsv", "bed", "paf", "sam", "jsonl", "fasta", "pretty"]
_PLACE = operator.attrgetter(*_COLUMNS[:-1])


class Hit:
    """One row of a search.

    pattern, sample, record
        The pattern's name, the name of the record's file, and the record's id.
    strand, start, end
        "+" or "-", and positions that are 0-based, half-open and on the forward strand.
    cost, cigar, match
        The cheapest alignment and the matched letters, which read in the pattern's direction.
    before, after
        The letters on each side of those, if the search had a `flank`; else None.
    """

    __slots__ = (*_COLUMNS[:-1], *_FLANKS, "_matches", "_variant")
    pattern: str
    sample: str
    record: str
    strand: str
    start: int
    end: int
    cost: float
    cigar: str
    before: str | None
    after: str | None
    _matches: Callable[[], Strings]
    _variant: int

    @property
    def match(self) -> str:
        """The matched letters, in the pattern's direction. They are extracted on first use."""
        return as_text(self._matches().at(self._variant))

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        state = dict(zip(_COLUMNS, _PLACE(self), strict=False))
        state |= {"before": self.before, "after": self.after}
        match = Strings.of([self._matches().at(self._variant)])
        return None, state | {"_matches": held(match), "_variant": 0}

    def __eq__(self, other: object) -> bool:
        return _PLACE(self) == _PLACE(other) if isinstance(other, Hit) else NotImplemented

    def __hash__(self) -> int:
        return hash(_PLACE(self))

    def __repr__(self) -> str:
        fields = (f"{name}={value!r}" for name, value in zip(_COLUMNS, _PLACE(self), strict=False))
        return f"Hit({', '.join(fields)})"


class _Searched(NamedTuple):
    """What the numbers in the batches refer to."""

    alphabet: Alphabet
    records: Records
    patterns: Sequence[Pattern]
    circular: bool
    has_flanks: bool


class Hits:
    """The rows of a search, by pattern, record, start, end and strand.

    Iterating gives a `Hit` for each. For many rows, use the NumPy columns `patterns`, `records`,
    `strands`, `starts`, `ends` and `costs`. `hits[5]` is one Hit, and `hits[:5]` a list of them.
    An array of booleans or of row numbers gives other Hits, as in `hits[hits.costs > 0]`.
    """

    _searched: _Searched
    _batches: Sequence[Batch]

    def __init__(self) -> None:
        raise UsageError("get Hits from index.search or index.search_many")

    @classmethod
    def _of(cls, searched: _Searched, batches: Sequence[Batch]) -> "Hits":
        new = cls.__new__(cls)
        new._searched, new._batches = searched, batches
        return new

    def __getstate__(self) -> dict[str, Any]:
        batches = [batch._replace(matches=held(batch.matches())) for batch in self._batches]
        return {"_searched": self._searched, "_batches": batches}

    def _column(self, name: str) -> Ints:
        return np.concatenate([np.empty(0, np.int64), *(getattr(b, name) for b in self._batches)])

    @cached_property
    def patterns(self) -> NDArray[Any]:
        """Each row's pattern, by its name."""
        names = [self._searched.patterns[batch.pattern].name for batch in self._batches]
        return np.array(names, object).repeat(np.diff(self._firsts))

    @cached_property
    def records(self) -> NDArray[Any]:
        """Each row's record, by its id."""
        return np.array(self._searched.records.ids, object)[self._column("record")]

    @cached_property
    def strands(self) -> NDArray[np.str_]:
        """Each row's strand, "+" or "-"."""
        return np.array(["+", "-"])[self._column("minus")]

    @cached_property
    def starts(self) -> NDArray[np.int64]:
        """Where each hit begins on the forward strand, counted from 0."""
        return self._column("start")

    @cached_property
    def ends(self) -> NDArray[np.int64]:
        """The position after each hit's last letter on the forward strand."""
        return self._column("end")

    @cached_property
    def costs(self) -> NDArray[np.float64]:
        """Each hit's cost, on the same scale as k."""
        return self._column("cost") / MILLION

    @cached_property
    def _firsts(self) -> Ints:
        return np.array([0, *itertools.accumulate(len(batch.start) for batch in self._batches)])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def __repr__(self) -> str:
        return f"<Hits: {len(self):,} of {len(self._searched.patterns):,} pattern(s)>"

    def _repr_html_(self) -> str:
        def cells(row: int) -> tuple[Any, ...]:
            hit = self[row]
            match = hit.match if hit.end - hit.start <= _LONGEST_SHOWN else "…"
            return *_PLACE(hit), match, *(getattr(hit, name) for name in flanks)

        flanks = _FLANKS if self._searched.has_flanks else ()
        return html_table([*_COLUMNS, *flanks], len(self), cells)

    def __iter__(self) -> Iterator[Hit]:
        for batch in self._batches:
            yield from self._rows(batch, slice(None))

    @overload
    def __getitem__(self, key: int) -> Hit: ...
    @overload
    def __getitem__(self, key: slice) -> list[Hit]: ...
    @overload
    def __getitem__(self, key: NDArray[Any] | Sequence[int]) -> "Hits": ...
    def __getitem__(self, key: Any) -> "Hit | list[Hit] | Hits":
        if isinstance(key, slice):
            return [self[row] for row in range(len(self))[key]]
        if not isinstance(key, int) and np.ndim(key):
            return self._chosen(self._row_numbers(np.asarray(key)))
        row = row_number(key, len(self), "hit")
        number = int(np.searchsorted(self._firsts, row, "right")) - 1
        row -= self._firsts[number]
        return next(self._rows(self._batches[number], slice(row, row + 1)))

    def _row_numbers(self, key: NDArray[Any]) -> Ints:
        if key.ndim > 1 or (key.size and key.dtype.kind not in "biu"):
            raise UsageError("choose hits by a boolean for each row, or by their row numbers")
        if key.dtype.kind == "b" and len(key) != len(self):
            raise PositionError(f"the mask has {len(key):,} entries for {len(self):,} hits")
        if key.dtype.kind == "b" or not key.size:
            return np.flatnonzero(key)
        for extreme in (key.min(), key.max()):
            row_number(extreme, len(self), "hit")
        return key.astype(np.int64) % len(self)

    def _chosen(self, rows: Ints) -> "Hits":
        owners = self._firsts.searchsorted(rows, "right") - 1
        bounds = np.flatnonzero(np.diff(owners, prepend=-1, append=-1)).tolist()
        batches = [
            self._batches[owners[first]].chosen(rows[first:stop] - self._firsts[owners[first]])
            for first, stop in itertools.pairwise(bounds)
        ]
        return Hits._of(self._searched, batches)

    def _rows(self, batch: Batch, rows: slice) -> Iterator[Hit]:
        ids, samples = self._searched.records.ids, self._searched.records.samples
        name = self._searched.patterns[batch.pattern].name
        cigar = functools.cache(lambda variant: batch.cigars.at(variant).decode())
        columns = batch.record, batch.minus, batch.start, batch.end, batch.cost, batch.variant
        for record, minus, start, end, cost, variant in zip(
            *(column[rows].tolist() for column in columns), strict=True
        ):
            hit = Hit()
            hit.pattern, hit.sample, hit.record = name, samples[record], ids[record]
            hit.strand, hit.start, hit.end, hit.cost = "+-"[minus], start, end, cost / MILLION
            hit.cigar, hit._matches, hit._variant = cigar(variant), batch.matches, variant
            hit.before = hit.after = None
            if batch.flanks is not None:
                hit.before = as_text(batch.flanks.at(2 * variant))
                hit.after = as_text(batch.flanks.at(2 * variant + 1))
            yield hit

    def to_pandas(self) -> Any:
        """Return a DataFrame with the columns of the TSV output."""
        pandas = optional_module("pandas", "to_pandas")
        # Letters that are not UTF-8 come as lone surrogates, which only Python's own str can hold.
        columns = self._all_columns().items()
        return pandas.DataFrame({name: pandas.Series(it, dtype=it.dtype) for name, it in columns})

    def to_arrow(self) -> Any:
        """Return a pyarrow Table with the columns of the TSV output."""
        pyarrow, columns = optional_module("pyarrow", "to_arrow"), self._all_columns().items()
        return pyarrow.table(
            {name: arrow_texts(it.tolist()) if it.dtype == object else it for name, it in columns}
        )

    def write(self, path: Destination, format: HitFormat | None = None) -> None:
        """Write the rows as `pmwed-slp search` does, to a path or an open file.

        format
            "tsv", "bed", "paf", "sam", "jsonl", "fasta" or "pretty". By default it is the path's
            suffix if that is one of these, and else "tsv".
        """
        from pmwed_slp._output.formats import write_hits
        from pmwed_slp._output.results import Results

        chosen, batches = chosen_format(path, format, get_args(HitFormat)), self._batches
        if chosen == "sam":  # whose header promises that a pattern's lines stand together
            batches = sorted(batches, key=operator.attrgetter("pattern"))

        def rows_of(pattern: int) -> list[Batch]:
            return [batch for batch in batches if batch.pattern == pattern]

        results = Results(*self._searched[:3], batches, rows_of, *self._searched[3:])
        with writing(path) as stream:
            write_hits(stream.write, results, chosen, False, LOGGER.warn)

    def _all_columns(self) -> dict[str, NDArray[Any]]:
        joined = [batch for _, batch in side_by_side(self._batches)]

        def texts(strings: Sequence[Strings]) -> NDArray[Any]:
            parts = [np.empty(0, object)]
            for each, batch in zip(strings, joined, strict=True):
                used, variant = np.unique(batch.variant, return_inverse=True)
                distinct = [as_text(each.at(number)) for number in used.tolist()]
                parts.append(np.array(distinct, object)[variant])
            return np.concatenate(parts)

        samples = np.array(self._searched.records.samples, object)[self._column("record")]
        columns = (
            *(self.patterns, samples, self.records, self.strands.astype(object)),
            *(self.starts, self.ends, self.costs),
            texts([batch.cigars for batch in joined]),
            texts([batch.matches() for batch in joined]),
        )
        named = dict(zip(_COLUMNS, columns, strict=True))
        for side, name in enumerate(_FLANKS if self._searched.has_flanks else ()):
            tables = [batch.flanks for batch in joined if batch.flanks is not None]
            named[name] = texts(
                [it.chosen(np.arange(side, len(it.offsets) - 1, 2)) for it in tables]
            )
        return named


def all_hits(answer: Answer) -> Hits:
    return Hits._of(_searched(answer, answer.patterns), answer.held(MOST_HITS))


def hits_in_parts(answer: Answer) -> Iterator[Hits]:
    """Each part knows only its own stretch of the patterns, so SAM calls no other unmapped."""
    batches = answer.batches() or ()  # now, so a refusal does not wait for the first `next`

    def part(waiting: list[Batch], first: int, stop: int) -> Hits:
        renumbered = [batch._replace(pattern=batch.pattern - first) for batch in waiting]
        return Hits._of(_searched(answer, answer.patterns[first:stop]), renumbered)

    def parts() -> Iterator[Hits]:
        waiting, rows, first = list[Batch](), 0, 0
        for batch in batches:
            if rows >= _ROWS_IN_A_PART:
                yield part(waiting, first, stop := waiting[-1].pattern + 1)
                waiting, rows, first = [], 0, min(stop, batch.pattern)
            waiting.append(batch)
            rows += len(batch.record)
        if waiting:
            yield part(waiting, first, len(answer.patterns))

    return parts()


def _searched(answer: Answer, patterns: Sequence[Pattern]) -> _Searched:
    text, has_flanks = answer.text, answer.flank is not None
    return _Searched(text.alphabet, text.records, patterns, answer.options.circular, has_flanks)
