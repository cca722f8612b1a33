"""The public result of a search: columns of hits, whose rows become objects only on request."""

import functools
import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any, overload

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._errors import PositionError, UsageError
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch, held, side_by_side

_COLUMNS = ("pattern", "sample", "record", "strand", "start", "end", "cost", "cigar", "match")
_PLACE = operator.attrgetter(*_COLUMNS[:-1])


def import_pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise UsageError("to_pandas needs pandas; install it with `pip install pandas`") from None
    return pandas


class Hit:
    """One row. Positions are 0-based, half-open and on the forward strand."""

    __slots__ = (*_COLUMNS[:-1], "_matches", "_variant")
    pattern: str
    sample: str
    record: str
    strand: str
    start: int
    end: int
    cost: float
    cigar: str
    _matches: Callable[[], Strings]
    _variant: int

    @property
    def match(self) -> str:
        """The matched letters, in the pattern's direction. They are extracted on first use."""
        return as_text(self._matches().at(self._variant))

    def __getstate__(self) -> tuple[None, dict[str, Any]]:
        state = dict(zip(_COLUMNS, _PLACE(self), strict=False))
        match = Strings.of([self._matches().at(self._variant)])
        return None, state | {"_matches": held(match), "_variant": 0}

    def __eq__(self, other: object) -> bool:
        return _PLACE(self) == _PLACE(other) if isinstance(other, Hit) else NotImplemented

    def __hash__(self) -> int:
        return hash(_PLACE(self))

    def __repr__(self) -> str:
        fields = (f"{name}={value!r}" for name, value in zip(_COLUMNS, _PLACE(self), strict=False))
        return f"Hit({', '.join(fields)})"


class Hits:
    """Hits by pattern, record, start, end and strand."""

    _names: Sequence[str]
    _records: Records
    _batches: Sequence[Batch]

    def __init__(self) -> None:
        raise UsageError("get Hits from index.search or index.search_many")

    @classmethod
    def _of(cls, names: Sequence[str], records: Records, batches: Sequence[Batch]) -> "Hits":
        new = cls.__new__(cls)
        new._names, new._records, new._batches = names, records, batches
        return new

    def __getstate__(self) -> dict[str, Any]:
        batches = [batch._replace(matches=held(batch.matches())) for batch in self._batches]
        return {"_names": self._names, "_records": self._records, "_batches": batches}

    def _column(self, name: str) -> Ints:
        return np.concatenate([np.empty(0, np.int64), *(getattr(b, name) for b in self._batches)])

    @functools.cached_property
    def starts(self) -> Ints:
        return self._column("start")

    @functools.cached_property
    def ends(self) -> Ints:
        return self._column("end")

    @functools.cached_property
    def costs(self) -> Ints:
        return self._column("cost") / MILLION

    @functools.cached_property
    def _firsts(self) -> Ints:
        return np.array([0, *itertools.accumulate(len(batch.start) for batch in self._batches)])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    def __repr__(self) -> str:
        return f"<Hits: {len(self):,} of {len(self._names):,} pattern(s)>"

    def __iter__(self) -> Iterator[Hit]:
        for batch in self._batches:
            yield from self._rows(batch, slice(None))

    @overload
    def __getitem__(self, key: int) -> Hit: ...
    @overload
    def __getitem__(self, key: slice) -> list[Hit]: ...
    def __getitem__(self, key: int | slice) -> Hit | list[Hit]:
        if isinstance(key, slice):
            return [self[row] for row in range(len(self))[key]]
        if not -len(self) <= (row := operator.index(key)) < len(self):
            raise PositionError(f"there is no hit number {row:,} among {len(self):,}")
        number = int(np.searchsorted(self._firsts, row % len(self), "right")) - 1
        row = row % len(self) - self._firsts[number]
        return next(self._rows(self._batches[number], slice(row, row + 1)))

    def _rows(self, batch: Batch, rows: slice) -> Iterator[Hit]:
        ids, samples = self._records.ids, self._records.samples
        cigar = functools.cache(lambda variant: batch.cigars.at(variant).decode())
        columns = batch.record, batch.minus, batch.start, batch.end, batch.cost, batch.variant
        for record, minus, start, end, cost, variant in zip(
            *(column[rows].tolist() for column in columns), strict=True
        ):
            hit = Hit()
            hit.pattern, hit.sample, hit.record = (
                self._names[batch.pattern],
                samples[record],
                ids[record],
            )
            hit.strand, hit.start, hit.end, hit.cost = "+-"[minus], start, end, cost / MILLION
            hit.cigar, hit._matches, hit._variant = cigar(variant), batch.matches, variant
            yield hit

    def to_pandas(self) -> Any:
        """Return a DataFrame with the columns of the TSV output."""
        pandas = import_pandas()

        joined = [batch for _, batch in side_by_side(self._batches)]

        def texts(strings: Sequence[Strings]) -> Ints:
            parts = [np.empty(0, object)]
            for each, batch in zip(strings, joined, strict=True):
                used, variant = np.unique(batch.variant, return_inverse=True)
                parts.append(
                    np.array([as_text(each.at(n)) for n in used.tolist()], object)[variant]
                )
            return np.concatenate(parts)

        records, numbers = self._column("record"), [batch.pattern for batch in self._batches]
        columns = (
            np.array(self._names, object)[np.repeat(np.array(numbers, int), np.diff(self._firsts))],
            np.array(self._records.samples, object)[records],
            np.array(self._records.ids, object)[records],
            np.array(["+", "-"], object)[self._column("minus")],
            *(self.starts, self.ends, self.costs),
            texts([batch.cigars for batch in joined]),
            texts([batch.matches() for batch in joined]),
        )
        # Letters that are not UTF-8 come as lone surrogates, which only Python's own str can hold.
        return pandas.DataFrame(
            {
                name: pandas.Series(column, dtype=column.dtype)
                for name, column in zip(_COLUMNS, columns, strict=True)
            }
        )
