r"""The lines of FASTA records that are not regular.

A regular record has an LF after its header and after each line, and its lines have its width, but
for a shorter last one. Nothing is stored for it. Any other record is a list of *runs*: so many
lines of so many letters, each followed by the same *filler*. A filler is all that is no letter: a
line break, with any spaces, blank lines, comments and position numbers.

    >a\r\nACGT\r\nACGT\r\nAC\r\n\r\n     1 x (0, \r\n)    2 x (4, \r\n)    1 x (2, \r\n\r\n)

The first run ends the header. The last is one line with the letters that are left, and its width is
stored as 0. The run before it has 0 for its count if it goes on until at most one line is left.
Records that differ only in length thus have equal runs, which compress to almost nothing.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._records.ragged import chosen_parts


class Lines(NamedTuple):
    run_counts: Ints  # per record; 0 if it is regular
    run_widths: Ints  # per run, as are the next two
    run_lines: Ints
    filler_sizes: Ints
    fillers: bytes

    @classmethod
    def regular(cls, records: int) -> "Lines":
        none = np.zeros(0, np.int64)
        return cls(np.zeros(records, np.int64), none, none, none, b"")

    def chosen(self, is_chosen: Bools) -> "Lines":
        runs = is_chosen.repeat(self.run_counts)
        fillers = chosen_parts(np.frombuffer(self.fillers, np.uint8), self.filler_sizes, runs)
        return Lines(
            self.run_counts[is_chosen],
            self.run_widths[runs],
            self.run_lines[runs],
            self.filler_sizes[runs],
            fillers.tobytes(),
        )
