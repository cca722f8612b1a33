"""The rules that every single cost obeys, whether a table, a file or a function gives it."""

from pmwed_slp._alphabets import as_bytes, as_text
from pmwed_slp._costs.amounts import Amount, millionths, shown
from pmwed_slp._errors import UsageError

Pair = tuple[bytes, bytes]  # pattern letter and text letter, in UTF-8; b"" for none


def edit_cost(value: Amount, name: str, is_gap: bool) -> int:
    cost = millionths(value, name)
    if is_gap and cost == 0:
        raise UsageError(f"{name} is {value}, but a gap must cost at least 0.000001")
    return cost


def pair_cost(pair: Pair, value: Amount) -> int:
    cost = edit_cost(value, f"the cost of {describe(pair)}", is_gap=any(pair) and not all(pair))
    if cost and pair[0] == pair[1]:
        raise UsageError(
            f"the cost of {describe(pair)} is {value}, but must be 0; "
            "if these are similarity scores, use --scores (Costs.from_scores)"
        )
    return cost


def add_pair(
    pairs: dict[Pair, int], source: str | bytes, target: str | bytes, value: Amount
) -> None:
    pair = one_letter(source), one_letter(target)
    cost = pair_cost(pair, value)
    if pairs.setdefault(pair, cost) != cost:
        raise UsageError(
            f"{describe(pair)} costs both {shown(pairs[pair])} and {shown(cost)}; keep one"
        )


def one_letter(letter: str | bytes) -> bytes:
    if not isinstance(letter, str | bytes) or len(as_text(as_bytes(letter))) > 1:
        raise UsageError(f"{letter!r} is not a single letter; costs are set letter by letter")
    return as_bytes(letter)


def describe(pair: Pair) -> str:
    source, target = (repr(as_text(letter)) for letter in pair)
    if all(pair) or not any(pair):
        return f"{source} to {target}"
    return f"deleting {source}" if pair[0] else f"inserting {target}"
