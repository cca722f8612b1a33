"""One row of the band from the row above it, eight text columns per vector."""

from typing import Any

import numpy as np

from pmwed_slp._align.layers import (
    BEST_PATH,
    DELETING,
    INSERTING,
    NO_LAYER,
    before_gap,
    before_mismatch,
    layer_count,
    plane_start,
)
from pmwed_slp._align.prices import STRIDE, Prices
from pmwed_slp._align.workspace import LANES, Workspace, gap_row, letter_row
from pmwed_slp._costs import NO_LETTER
from pmwed_slp._jit.decorators import inline_step
from pmwed_slp._jit.vectors import (
    add,
    gather,
    lanes_at_most,
    load,
    minimum,
    multiply,
    slide,
    splat,
    store,
)
from pmwed_slp._jit.words import highest_bit, local_array, trailing_zeros


@inline_step
def next_row(prices: Prices, workspace: Workspace, place: int, limit: int, end: int) -> bool:
    """Fill in the row at this place. Tell whether any of its values is within the limit."""
    stop = workspace.rows[place - 1].high + 1
    if prices.is_plain:
        _fill_layer(prices, workspace, place, limit, (stop, end), 0, True)
    else:
        if layer_count(prices) > 1:  # all must have the same columns, so go past every live cell
            stop += prices.insertions + 1
        for layer in range(layer_count(prices) - 1, -1, -1):
            _fill_layer(prices, workspace, place, limit, (stop, end), layer, False)
    return workspace.rows[place].low >= 0


@inline_step
def _fill_layer(
    prices: Prices,
    workspace: Workspace,
    place: int,
    limit: int,
    columns: tuple[int, int],
    layer: int,
    is_plain: bool,
) -> None:
    """Go up to columns[0], and on while cells live, but not past columns[1].

    `is_plain` is a constant, so that the compiler drops what plain costs do not need.
    """
    cells, text, (stop, end) = workspace.cells, workspace.text, columns
    above, row = workspace.rows[place - 1], workspace.rows[place]
    edits, dead, opening = prices.edits, splat(prices.dead), splat(prices.opening)
    is_affine = not is_plain and prices.opening > 0
    limits_mismatches = not is_plain and prices.mismatch_layers > 0
    limits_gaps = not is_plain and prices.gap_layers > 0
    mismatch_layer = layer if is_plain else before_mismatch(prices, layer)
    gap_layer = layer if is_plain else before_gap(prices, layer)
    own = plane_start(prices, workspace, layer, BEST_PATH)
    mismatching = plane_start(prices, workspace, mismatch_layer, BEST_PATH)
    deleting = own if is_plain else plane_start(prices, workspace, gap_layer, DELETING)
    inserting = plane_start(prices, workspace, gap_layer, INSERTING)

    substitutions = STRIDE * letter_row(workspace, above.row)
    deletion = splat(edits[substitutions + NO_LETTER])
    # Insertions chain along the row. by_n is the best over the n cells that end in each lane, and
    # over_n the price of n insertions that end there.
    by_1 = by_2 = by_4 = by_8 = dead
    over_1 = splat(prices.insertion)
    over_2 = add(over_1, over_1)
    over_4 = add(over_2, over_2)
    over_8 = add(over_4, over_4)
    column, at, low, high = above.low, row.at, -1, -1
    source, stored_end = above.at - above.first, above.first + above.size
    while True:
        value = deleted = dead
        if column <= stored_end:
            up = source + column
            facing = gather(edits, substitutions, text, column - 1)
            value = add(load(cells, own + up - 1), facing)
            if limits_mismatches:  # only a free letter stays in the layer
                value = add(value, multiply(minimum(facing, splat(1)), dead))
                if mismatch_layer != NO_LAYER:
                    value = minimum(value, add(load(cells, mismatching + up - 1), facing))
            if gap_layer != NO_LAYER:
                deleted = add(load(cells, deleting + up), deletion)
            if prices.hangs:
                hanging = _overhang(prices, deletion, workspace.begin - column, end - column)
                deleted = minimum(deleted, add(load(cells, own + up), hanging))
            value = minimum(minimum(value, deleted), dead)
        if not prices.insertion:
            one = gather(edits, STRIDE * gap_row(workspace, above.row + 1), text, column - 1)
            two = add(one, slide(over_1, one, 1))
            four = add(two, slide(over_2, two, 2))
            over_1, over_2, over_4, over_8 = one, two, four, add(four, slide(over_4, four, 4))
        if limits_gaps:  # each insertion comes from another layer, so they form no chain here
            inserted = dead
            if gap_layer != NO_LAYER:
                inserted = add(load(cells, inserting + at - 1), over_1)
        else:
            chain = value
            by_1, chain = chain, minimum(chain, add(slide(by_1, chain, 1), over_1))
            by_2, chain = chain, minimum(chain, add(slide(by_2, chain, 2), over_2))
            by_4, chain = chain, minimum(chain, add(slide(by_4, chain, 4), over_4))
            by_8 = minimum(chain, add(by_8, over_8))
            inserted = add(by_8, opening)
        value = by_8 if is_plain else minimum(value, inserted)
        store(cells, own + at, value)
        if is_affine:
            opened = minimum(add(value, opening), dead)
            store(cells, own + DELETING * workspace.plane_size + at, minimum(opened, deleted))
            store(cells, own + INSERTING * workspace.plane_size + at, minimum(opened, inserted))
        live = lanes_at_most(value, splat(limit)) & ((1 << min(end + 1 - column, LANES)) - 1)
        if live:
            low = column + trailing_zeros(live) if low < 0 else low
            high = column + highest_bit(live)
        column, at = column + LANES, at + LANES
        if column > end or (column > stop and high < column - 1):
            break
    row.row, row.first, row.size = above.row + 1, above.low, at - row.at
    row.low, row.high, row.apex = low, high, 0


@inline_step
def _overhang(prices: Prices, deletion: Any, first_lane: int, last_lane: int) -> Any:
    """The price of hanging over, in the lanes of the text's first and last column."""
    barred = local_array(LANES, np.int64)
    for lane in range(LANES):
        barred[lane] = 0 if lane == first_lane or lane == last_lane else prices.dead
    return add(minimum(deletion, splat(prices.overhang)), load(barred, 0))
