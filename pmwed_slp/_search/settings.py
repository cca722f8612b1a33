"""The sizes at which a search changes its method, or is refused. No hit depends on them."""

from typing import NamedTuple

from pmwed_slp._search.measured import MEASURED, Measured


class Settings(NamedTuple):
    measured: Measured = MEASURED
    panels_kept: int = 256  # between checking the patterns and searching for them
    rows_ahead: int = 1 << 20  # that a thread lists before the reader has come to its panel
    cells_together: int = 1 << 22  # starts times letters, of the patterns verified in one call
    starts_held: int = 1 << 20  # at a time, where only a count or the best rows are wanted
    most_distinct_hits: int = 50_000_000  # of a pattern; those in one rule count once
    rows_per_batch: int = 1 << 17
    letters_per_batch: int = 1 << 26  # that its rows match
    most_short_cuts: int = 1 << 22  # parent links; more are not worth a second copy
    most_in_lanes: int = 1 << 23  # letters of DNA; more are unpacked anew for each scan
    most_text_prepared: int = 1 << 23  # letters of contexts; of more, a prepared file has none
    grams_held: int = 1 << 20  # positions, at least, that are sorted in one pass over the text
    gram_depths: tuple[int, int] = (4, 12)  # the fewest and most bases that grams are sorted by
    edits_for_metric: int = 48  # with fewer, auto never prefers it to pillar
    cells_for_ferns: int = 1 << 22  # pillar's Verify keeps to the band up to so many cells,
    submatrices_for_ferns: int = 8  # or up to so many squares of the band's width per edit
    answers_for_puzzle: int = 4  # setting one up takes about as long as so many calls of Verify
    unverified_shifts: int = 16  # per edit, that may vote in pillar; candidates then stay at O(k)
    most_sweep_entries: int = 1 << 27  # of all its matrices, or of its waves
