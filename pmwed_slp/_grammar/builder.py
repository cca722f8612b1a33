"""The streaming builder: each batch of letters is spliced onto the open record."""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._contents import Letters
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.interning import Interner
from pmwed_slp._grammar.parse import ParseScratch, splice
from pmwed_slp._grammar.strings import NOTHING
from pmwed_slp._grammar.symbols import EMPTY, length_of
from pmwed_slp._jit.decorators import kernel

_STRIDE = 1 << 18  # letters per splice, so that the rounds work within the processor's cache
_DONE, _CLOSED, _OPEN_ROOT = 0, 1, 2


class StreamBuilder:
    def __init__(self, arena: Arena) -> None:
        self._arena = arena
        self._open_root = EMPTY
        self._roots = [np.empty(0, np.int64)]

    def feed(self, batch: Letters) -> None:
        roots = np.empty(len(batch.ends), np.int64)
        progress = np.array([0, 0, self._open_root])
        self._arena.make(_feed, batch.letters, batch.ends, roots, progress)
        self._open_root = int(progress[_OPEN_ROOT])
        self._roots.append(roots)

    def finish(self) -> Ints:
        """Return the roots of the records closed since the last call."""
        roots, self._roots = np.concatenate(self._roots), [np.empty(0, np.int64)]
        return roots


@kernel
def _feed(
    interner: Interner,
    scratch: ParseScratch,
    letters: Bytes,
    ends: Ints,
    roots: Ints,
    progress: Ints,
) -> None:
    while progress[_DONE] < len(letters) or progress[_CLOSED] < len(ends):
        start, record, root = progress[_DONE], progress[_CLOSED], progress[_OPEN_ROOT]
        end = min(start + _STRIDE, ends[record] if record < len(ends) else len(letters))
        if start < end:
            so_far = (root, length_of(interner.grammar, root))
            progress[_OPEN_ROOT] = splice(interner, scratch, so_far, letters[start:end], NOTHING)
            progress[_DONE] = end
        else:
            roots[record] = root
            progress[_CLOSED], progress[_OPEN_ROOT] = record + 1, EMPTY
