"""What a writer is given. It knows nothing of indexes, so the rows may come from anywhere."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Strings
from pmwed_slp._records import Records
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.pattern import Pattern

_Converted = TypeVar("_Converted")


class Results(NamedTuple):
    alphabet: Alphabet
    records: Records
    patterns: Sequence[Pattern]
    batches: Iterable[Batch]
    best_rows: Callable[[int], Iterable[Batch]]  # searches anew for a pattern's best per record
    circular: bool = False  # if so, a hit may end beyond its record's length
    has_flanks: bool = False


def once_per_table(convert: Callable[[Strings], _Converted]) -> Callable[[Strings], _Converted]:
    """Remember the last result: a pattern's batches may all share one large table of variants."""
    last: tuple[Strings, _Converted] | None = None

    def converted(table: Strings) -> _Converted:
        nonlocal last
        if last is None or last[0] is not table:
            last = table, convert(table)
        return last[1]

    return converted
