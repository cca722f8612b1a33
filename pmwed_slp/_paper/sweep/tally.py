"""Counters of the sweep's work. Tests and benchmarks use them, as they vary less than times."""

import numpy as np

from pmwed_slp._arrays import Rows, row_type

TALLY = row_type(
    "fragments guided"
    " queries cells reads"  # LCP queries and letters; vertices crossed; entries that SMAWK read
    " whole_products tile_products halved_legs"
)


def new_tally() -> Rows:
    """Return one row, for one call of a kernel to add to."""
    return np.zeros(1, TALLY)


def operations(tally: Rows) -> int:
    return int((tally["queries"] + tally["cells"] + tally["reads"])[0])


def add_tally(total: Rows, part: Rows) -> None:
    total.view(np.int64)[:] += part.view(np.int64)
