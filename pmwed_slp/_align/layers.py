"""What affine gaps and limits add to the band: more values for each cell.

With an opening cost, a cell has three *planes* (Gotoh's recurrence):

    BEST_PATH   the best path to it
    DELETING    the best from which a deletion goes on: it ends in one, or has paid to open one
    INSERTING   the same for an insertion

With limits, it has those in each of several *layers*. Layer (i, j) holds the best paths that leave
at least i mismatches and j gaps unused, so a mismatch leads into it from (i + 1, j) and a gap from
(i, j + 1). Layer 0 is (0, 0), and holds the answer. An edit without a limit stays in its layer.

Plain costs have one layer of one plane, which serves as all three. Each plane is a stretch of
`workspace.cells`, and a row lies at the same place in each.
"""

from pmwed_slp._align.prices import Prices
from pmwed_slp._align.workspace import Workspace
from pmwed_slp._jit.decorators import inline_step

BEST_PATH, DELETING, INSERTING = range(3)
NO_LAYER = -1


@inline_step
def layer_count(prices: Prices) -> int:
    return max(prices.mismatch_layers, 1) * max(prices.gap_layers, 1)


@inline_step
def before_mismatch(prices: Prices, layer: int) -> int:
    if not prices.mismatch_layers:
        return layer
    source = layer + max(prices.gap_layers, 1)
    return source if source < layer_count(prices) else NO_LAYER


@inline_step
def before_gap(prices: Prices, layer: int) -> int:
    if not prices.gap_layers:
        return layer
    return layer + 1 if (layer + 1) % prices.gap_layers else NO_LAYER


@inline_step
def plane_start(prices: Prices, workspace: Workspace, layer: int, plane: int) -> int:
    return workspace.plane_size * (3 * layer + plane if prices.opening else layer)
