"""A *window* is all the text that decides whether, and how, a hit starts at one position.

On the plus strand it begins `before` letters ahead of the hit's start. On the minus strand it ends
`before` letters after the hit's end. Either way its own start, in forward positions, names it.
"""

from typing import NamedTuple

from pmwed_slp._arrays import Rows, row_type
from pmwed_slp._jit.decorators import inline_step


class Window(NamedTuple):
    before: int
    size: int
    minus: bool
    most_starts: int  # in one site


JOB = row_type(" ".join(Window._fields))  # the window of one strand of one pattern


@inline_step
def window_of(jobs: Rows, number: int) -> Window:
    job = jobs[number]
    return Window(job.before, job.size, job.minus != 0, job.most_starts)


@inline_step
def letters_of_site(window: Window, low: int, high: int, length: int) -> tuple[int, int, int]:
    """The span of a site's windows in a node of this length, and where in it hits may first start.

    That last place counts in the pattern's direction.
    """
    end = high - 1 + window.size
    cut_off = end - length if window.minus else -low
    return max(low, 0), min(end, length), window.before - max(cut_off, 0)
