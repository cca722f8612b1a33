"""The form in which the rows of a search travel to the writers."""

from collections.abc import Callable
from typing import NamedTuple

from pmwed_slp._arrays import Ints, Strings


class Batch(NamedTuple):
    """Consecutive rows of one pattern, in output order.

    Rows with the same alignment and matched letters may share a *variant*, which indexes `cigars`
    and `matches()`. Both read in the pattern's direction.
    """

    pattern: int  # its place among the patterns searched together
    record: Ints
    start: Ints
    end: Ints
    minus: Ints  # 1 on the minus strand
    cost: Ints  # in millionths
    variant: Ints
    cigars: Strings
    matches: Callable[[], Strings]  # extracts them; raises LimitError if they cannot be held
