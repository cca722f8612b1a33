"""Whether the engine sweep serves a query, and whether it is the quickest."""

from pmwed_slp._errors import LimitError
from pmwed_slp._paper.sweep.sizes import GROWTH_PER_DIAGONAL, MOST_ENTRIES, Sizes
from pmwed_slp._search.engines.unit_edits import free_positions
from pmwed_slp._search.query import Query

LONGEST_PATTERN = 1 << 26


def sweep_sizes(query: Query) -> Sizes:
    return Sizes.of(query.length, free_positions(query), query.prices, query.report)


def check_for_sweep(query: Query) -> None:
    if why := _obstacle(query):
        raise LimitError(f"the engine sweep cannot serve {query.shown}: {why}. Use auto")


def _obstacle(query: Query) -> str:
    if query.length > LONGEST_PATTERN:
        return f"it has {query.length:,} letters, and the limit is {LONGEST_PATTERN:,}"
    sizes = sweep_sizes(query)
    if sizes.wave_entries() > MOST_ENTRIES:
        return (
            f"a hit may have {sizes.edits:,} edits, free substitutions included, and lie on any "
            f"of {sizes.width:,} diagonals, which would not fit in memory"
        )
    if query.prices.dead * GROWTH_PER_DIAGONAL * (2 * sizes.radii[-1] + 1) >= 1 << 63:
        return (
            f"k is {query.prices.k:,} times the costs' common divisor, which is too fine for its "
            "matrices to be exact in 64 bits"
        )
    return ""
