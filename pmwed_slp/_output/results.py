"""What a writer is given. It knows nothing of indexes, so the rows may come from anywhere."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from pmwed_slp._arrays import Strings
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch

_Converted = TypeVar("_Converted")


class PatternLetters(Protocol):
    """Folded bytes, or a Fragment, which may be far too long to expand."""

    def __len__(self) -> int: ...


class Results(NamedTuple):
    alphabet: str
    records: Records
    patterns: Sequence[tuple[str, PatternLetters]]
    batches: Iterable[Batch]
    best_rows: Callable[[int], Iterable[Batch]]  # searches anew for a pattern's best per record
    circular: bool = False  # if so, a hit may end beyond its record's length

    def letters(self, pattern: int) -> bytes:
        return bytes(self.patterns[pattern][1])  # type: ignore[call-overload]


def once_per_table(convert: Callable[[Strings], _Converted]) -> Callable[[Strings], _Converted]:
    """Remember the last result: a pattern's batches may all share one large table of variants."""
    last: tuple[Strings, _Converted] | None = None

    def converted(table: Strings) -> _Converted:
        nonlocal last
        if last is None or last[0] is not table:
            last = table, convert(table)
        return last[1]

    return converted
