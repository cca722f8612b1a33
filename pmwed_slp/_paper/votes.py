"""The votes of breaks and regions: each occurrence of a piece votes for the starts that it implies.

Votes are ranges, as [window, low, high]. There are few, since a piece is too far from any short
period to occur all along a repeat. Its solver rules such a stretch out as one progression.
"""

import numpy as np

from pmwed_slp._arrays import Ints, Rows, nth_copies
from pmwed_slp._paper.start_ranges import POSSIBLE, START_RANGE

_MOST_REPEATS = 256  # a longer progression votes for all that it spans


def votes_of(found: Rows, to_low: int, to_high: int) -> Ints:
    """Return the votes as [window, low, high], widened as given. Overlapping ones are joined."""
    is_long = found["count"] > _MOST_REPEATS
    times = np.where(is_long, 1, found["count"])
    spans = found["high"] - found["low"] + is_long * (found["count"] - 1) * found["step"]
    lows = np.repeat(found["low"], times) + nth_copies(times) * np.repeat(found["step"], times)
    votes = np.array(
        [np.repeat(found["window"], times), lows + to_low, lows + np.repeat(spans, times) + to_high]
    )
    return _covered(votes, np.ones(len(lows), np.int64), 1)


def _covered(votes: Ints, weights: Ints, needed: int) -> Ints:
    """Return the maximal ranges in which the votes weigh enough, as [window, low, high]."""
    windows, places = np.tile(votes[0], 2), votes[1:].ravel()
    order = np.lexsort((places, windows))  # at one place, votes begin before others end
    enough = np.cumsum(np.concatenate([weights, -weights])[order]) >= needed
    changes = order[np.flatnonzero(np.diff(enough, prepend=False))]
    return np.array([windows[changes[::2]], places[changes[::2]], places[changes[1::2]]])


def elected(votes: list[Ints], weights: list[int], needed: int, windows: Rows) -> Rows:
    each = np.repeat(weights, [part.shape[1] for part in votes])
    window, low, high = _covered(np.concatenate(votes, axis=1), each, needed)
    found = np.ones(len(window), START_RANGE)
    found["window"], found["kind"], found["group"] = window, POSSIBLE, low
    found["low"] = np.maximum(low, np.maximum(windows["first"][window], 0))
    found["high"] = np.minimum(high, windows["stop"][window])
    return found[found["low"] < found["high"]]
