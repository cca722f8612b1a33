"""One row of the band from the row above it, eight text columns per vector."""

from typing import Any

import numpy as np

from pmwed_slp._align.layers import (
    BEST_PATH,
    DELETING,
    INSERTING,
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
    subtract,
)
from pmwed_slp._jit.words import highest_bit, local_array, trailing_zeros


@inline_step
def next_row(prices: Prices, workspace: Workspace, place: int, limit: int, end: int) -> bool:
    """Fill in the row at this place. Tell whether any of its values is within the limit."""
    if prices.is_plain:
        return _fill_row(prices, workspace, place, limit, end, True)
    return _fill_row(prices, workspace, place, limit, end, False)


@inline_step
def _fill_row(
    prices: Prices, workspace: Workspace, place: int, limit: int, end: int, is_plain: bool
) -> bool:
    """`is_plain` is a constant, so that the compiler drops what plain costs do not need."""
    cells, text = workspace.cells, workspace.text
    above, row = workspace.rows[place - 1], workspace.rows[place]
    edits, dead, opening = prices.edits, splat(prices.dead), splat(prices.opening)
    is_affine = not is_plain and prices.opening > 0
    limits_mismatches = not is_plain and prices.mismatch_layers > 0
    limits_gaps = not is_plain and prices.gap_layers > 0
    layers = 1 if is_plain else layer_count(prices)
    # These are distances in `cells`: to another plane, and to the layer that an edit comes from.
    deleting = DELETING * workspace.plane_size * is_affine
    inserting = INSERTING * workspace.plane_size * is_affine
    layer_size = plane_start(prices, workspace, 1, BEST_PATH)
    to_gap, to_mismatch = layer_size * limits_gaps, layer_size * max(prices.gap_layers, 1)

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
    source, stored_end, above_high = above.at - above.first, above.first + above.size, above.high
    while True:
        has_above, facing, hanging = column <= stored_end, dead, dead
        if has_above:
            facing = gather(edits, substitutions, text, column - 1)
            if prices.hangs:
                hanging = _overhang(prices, deletion, workspace.begin - column, end - column)
        # Under a limit on mismatches, only a free letter stays in its layer.
        staying = multiply(minimum(facing, splat(1)), dead) if limits_mismatches else facing
        if not prices.insertion:
            one = gather(edits, STRIDE * gap_row(workspace, above.row + 1), text, column - 1)
            two = add(one, slide(over_1, one, 1))
            four = add(two, slide(over_2, two, 2))
            over_1, over_2, over_4, over_8 = one, two, four, add(four, slide(over_4, four, 4))

        value = ready = dead  # `ready` is the plane INSERTING of the layer that was filled last
        gaps_used = 0
        for layer in range(layers - 1, -1, -1):
            own, deleted, inserted = layer * layer_size, dead, dead
            value, up, allows_gap = dead, own + source + column, not limits_gaps or gaps_used > 0
            if has_above:
                value = add(load(cells, up - 1), staying)
                if limits_mismatches and own + to_mismatch < len(cells):
                    value = minimum(value, add(load(cells, up + to_mismatch - 1), facing))
                if allows_gap:
                    deleted = add(load(cells, up + to_gap + deleting), deletion)
                if prices.hangs:
                    deleted = minimum(deleted, add(load(cells, up), hanging))
                value = minimum(minimum(value, deleted), dead)
            to_left = own + to_gap + inserting + at - LANES
            if not limits_gaps:
                chain = value
                if layers > 1:  # the chain so far is that of another layer, so take this one's up
                    by_1 = by_2 = by_4 = by_8 = dead
                    left = slide(subtract(load(cells, to_left), opening), dead, 1)
                    chain = minimum(chain, add(left, over_1))
                by_1, chain = chain, minimum(chain, add(slide(by_1, chain, 1), over_1))
                by_2, chain = chain, minimum(chain, add(slide(by_2, chain, 2), over_2))
                by_4, chain = chain, minimum(chain, add(slide(by_4, chain, 4), over_4))
                by_8 = minimum(chain, add(by_8, over_8))
                inserted = add(by_8, opening)
            elif allows_gap:  # each insertion comes from another layer, so they form no chain
                inserted = add(slide(load(cells, to_left), ready, 1), over_1)
            value = ready = by_8 if is_plain else minimum(value, inserted)
            store(cells, own + at, value)
            if is_affine:
                opened = minimum(add(value, opening), dead)
                ready = minimum(opened, inserted)
                store(cells, own + deleting + at, minimum(opened, deleted))
                store(cells, own + inserting + at, ready)
            gaps_used = gaps_used + 1 if gaps_used + 1 < prices.gap_layers else 0

        live = lanes_at_most(value, splat(limit)) & ((1 << min(end + 1 - column, LANES)) - 1)
        if live:
            low = column + trailing_zeros(live) if low < 0 else low
            high = column + highest_bit(live)
        column, at = column + LANES, at + LANES
        if column > end or (column > above_high + 1 and high < column - 1):
            break
    row.row, row.first, row.size = above.row + 1, above.low, at - row.at
    row.low, row.high, row.apex = low, high, 0
    return low >= 0


@inline_step
def _overhang(prices: Prices, deletion: Any, first_lane: int, last_lane: int) -> Any:
    """The price of hanging over, in the lanes of the text's first and last column."""
    barred = local_array(LANES, np.int64)
    for lane in range(LANES):
        barred[lane] = 0 if lane == first_lane or lane == last_lane else prices.dead
    return add(minimum(deletion, splat(prices.overhang)), load(barred, 0))
