"""Cuts the stream of letters into *sections*: groups of excerpts that together own every start.

This is the paper's standard trick. A record is cut only where a section ends, and the letters
around the cut are in both sections.

The overlap grows if a letter turns up whose insertion is cheap. The earlier, shorter overlaps still
suffice: a hit holds no more of the earlier kinds of letters than they allowed for.
"""

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._contents import Letters
from pmwed_slp._search.planning.for_sieve import Reach
from pmwed_slp._streaming import Settings
from pmwed_slp._streaming.excerpts import EXCERPT, Excerpts

_MOST_RECORDS = 1 << 16  # in a section, however short they are


class SectionCutter:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._letters: list[Bytes] = [np.empty(0, np.uint8)]
        self._ends: list[Ints] = [np.empty(0, np.int64)]
        self._size = self._closed = 0
        # The held letters begin at `start` in `record`. Earlier sections own its starts to `low`.
        self._record = self._start = self._low = 0

    def add(self, more: Letters) -> None:
        self._letters.append(more.letters)
        self._ends.append(more.ends + self._size)
        self._size += len(more.letters)
        self._closed += len(more.ends)

    def is_full(self, reach: Reach) -> bool:
        enough = max(self._settings.section_letters, self._settings.section_overlaps * reach.span)
        return self._size >= enough or self._closed >= _MOST_RECORDS

    def cut(self, reach: Reach) -> Excerpts:
        """Return the next section. A record is cut only if that leaves `reach.span` starts."""
        letters = np.concatenate(self._letters)
        table = np.zeros(self._closed + 1, EXCERPT)  # the last record is unfinished
        table["record"] = self._record + np.arange(len(table))
        sizes = np.diff(np.concatenate([[-self._start], *self._ends, [len(letters)]]))
        table["high"] = table["end"] = sizes
        table["start"][0], table["low"][0] = self._start, self._low

        self._record, self._start, self._low, _, end, _ = table[-1].item()
        if is_cut := end - reach.after - self._low >= reach.span:
            table["high"][-1] = self._low = end - reach.after
            self._start = self._low - reach.before
        self._size, self._closed = end - self._start, 0
        undecided = len(letters) - self._size
        self._letters, self._ends = [letters[undecided:].copy()], [np.empty(0, np.int64)]
        return Excerpts(table, letters) if is_cut else Excerpts(table[:-1], letters[:undecided])
