"""Decimals as exact integers. A float counts as the shortest decimal that prints it."""

import re
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from pmwed_slp._errors import UsageError

MILLION = 10**6
FORBIDDEN = 1 << 62
NO_K = -1  # a budget that nothing meets
UNBOUNDED = FORBIDDEN - 1  # one that only forbidden edits exceed

Amount = int | float | Decimal | Fraction | str

Factor = tuple[int, int]  # a fraction; infinity is 1 over 0

GROUPED = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")  # 1,250: a decimal comma, or thousands?


def millionths(value: Amount, name: str) -> int:
    """Scale a cost or a budget. `inf`, and anything as large, gives FORBIDDEN."""
    scaled = signed_millionths(value, name)
    if scaled < 0:
        raise UsageError(f"{name} is {value}, but cannot be negative")
    return scaled


def signed_millionths(value: Amount, name: str) -> int:
    """Scale a number to six places, rounding half to even, within +-FORBIDDEN."""
    if type(value) is int:  # the usual k, for which the rest would slow a quick search
        return max(-FORBIDDEN, min(value * MILLION, FORBIDDEN))
    number = value if isinstance(value, Fraction) else _decimal(value, name)
    if not -FORBIDDEN < number < FORBIDDEN:
        return FORBIDDEN if number > 0 else -FORBIDDEN
    if isinstance(number, Decimal) and number.adjusted() < -7:
        return -1 if number < 0 else 0  # as a fraction, 1e-999999999 would fill the memory
    scaled = round(Fraction(number) * MILLION)
    return max(-FORBIDDEN, min(scaled, -1)) if number < 0 else min(scaled, FORBIDDEN)


def factor_of(value: Amount, name: str) -> Factor:
    number = value if isinstance(value, Fraction) else _decimal(value, name)
    if number <= 0:
        raise UsageError(f"{name} is {value}, but must be above 0; inf forbids an edit")
    # Beyond these, every product is forbidden or rounds to 0.
    return (1, 0) if number >= 10**30 else max(number, Fraction(1, 10**30)).as_integer_ratio()


def multiplied(cost: int, factor: Factor) -> int:
    """Round to millionths, half to even. What is free stays free, and what is forbidden too."""
    if not cost or cost >= FORBIDDEN or factor[0] == factor[1]:
        return cost
    return min(round(Fraction(cost * factor[0], factor[1])), FORBIDDEN) if factor[1] else FORBIDDEN


def shown(scaled: int) -> str:
    """Write millionths as the decimal that the user would give."""
    if scaled >= FORBIDDEN:
        return "inf"
    whole, part = divmod(abs(scaled), MILLION)
    return f"{'-' * (scaled < 0)}{whole}.{part:06}".rstrip("0").rstrip(".")


def _decimal(value: Amount, name: str) -> Decimal:
    text = str(value).strip().replace("\N{MINUS SIGN}", "-").replace("\N{INFINITY}", "inf")
    if GROUPED.fullmatch(text):
        raise UsageError(
            f"{name} is {text}, which can be read in two ways; "
            f"write {text.replace(',', '.')} or {text.replace(',', '')}"
        )
    try:
        number = Decimal(text.replace(",", "."))
    except InvalidOperation:
        number = Decimal("nan")
    if number.is_nan():
        raise UsageError(f"{name} is {value!r}, which is not a number; write one like 2 or 0.5")
    return number
