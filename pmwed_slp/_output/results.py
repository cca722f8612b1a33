"""What a writer is given. It knows nothing of indexes, so the rows may come from anywhere."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

from pmwed_slp._records import Records
from pmwed_slp._search.batch import Batch


class PatternLetters(Protocol):
    """Folded bytes, or a Fragment, which may be far too long to expand."""

    def __len__(self) -> int: ...


class Results(NamedTuple):
    alphabet: str
    records: Records
    patterns: Sequence[tuple[str, PatternLetters]]
    batches: Iterable[Batch]
    best_rows: Callable[[int], Iterable[Batch]]  # searches anew for a pattern's best per record

    def letters(self, pattern: int) -> bytes:
        return bytes(self.patterns[pattern][1])  # type: ignore[call-overload]
