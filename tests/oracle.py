"""The definition of a hit, in plain Python. It shares no code with the package.

Every fragment of every record is aligned by the textbook recurrence over (cost, gaps) pairs.
"""

import math
import re
from fractions import Fraction
from functools import cache
from typing import NamedTuple

SETS = dict(
    zip(
        "ACGTRYSWKMBDHVN",
        "A C G T AG CT CG AT GT AC CGT AGT ACT ACG ACGT".split(),
        strict=True,
    )
)
PAIRED = str.maketrans("ACGTRYKMBVDH", "TGCAYRMKVBHD")
MILLION = 10**6
NO_LIMITS = math.inf, math.inf  # on mismatches and on gaps


class Row(NamedTuple):
    record: str
    start: int
    end: int
    strand: str
    cost: int  # in millionths
    gaps: int


def millionths(value):
    return math.inf if float(value) == math.inf else round(Fraction(str(value)) * MILLION)


def fold(text, alphabet):
    if alphabet == "bytes":
        return text
    return text.upper().replace("U", "T") if alphabet == "dna" else text.upper()


def reverse_complement(text):
    return text.translate(PAIRED)[::-1]


def weights(
    alphabet, substitution=1, insertion=1, deletion=1, transition=None, table=None, gap_open=0
):
    """Return w(pattern letter, text letter) in millionths, with "" for no letter."""
    listed = {(fold(a, alphabet), fold(b, alphabet)): c for (a, b), c in (table or {}).items()}

    def plain(a, b):
        if (a, b) in listed:
            return listed[a, b]
        if not a or not b:
            return deletion if a else insertion
        if transition is not None and alphabet == "dna" and a + b in ("AG", "GA", "CT", "TC"):
            return transition
        return 0 if a == b else substitution

    @cache
    def weight(a, b):
        if a == b:
            return 0
        if alphabet != "dna" or (a, b) in listed:
            return millionths(plain(a, b))
        return max(min(millionths(plain(p, t)) for p in SETS.get(a, [a])) for t in SETS.get(b, [b]))

    weight.opening = millionths(gap_open)
    return weight


def by_position(weight, pattern, alphabet="dna", weights=None, table=None):
    """Return price(row, pattern letter, text letter). An insertion lies before the letter `row`."""
    factors = [float(each) == math.inf or Fraction(str(each)) for each in weights or ()]
    factors = [math.inf if each is True else each for each in factors] or [1] * len(pattern)
    listed = {(row, fold(b, alphabet)): millionths(c) for (row, b), c in (table or {}).items()}

    @cache
    def price(row, a, b):
        if a == b:
            return 0
        if a and (row, b) in listed:
            return listed[row, b]
        if a and alphabet == "dna" and len(SETS.get(b, "")) > 1:
            if any(at == row and letter for at, letter in listed):
                return max(price(row, a, base) for base in SETS[b])
        cost, factor = weight(a, b), factors[row] if a else min(factors[max(row - 1, 0) : row + 1])
        return cost and (math.inf if math.inf in (cost, factor) else round(cost * factor))

    price.by_position, price.opening = True, _opening(weight)
    return price


def _opening(weight):
    return getattr(weight, "opening", 0)


def _as_price(weight):
    return weight if hasattr(weight, "by_position") else lambda row, a, b: weight(a, b)


def fragments(pattern, text, k, weight, overhang=math.inf):
    """Return {(start, end): (cost, gaps)} for the fragments of cost at most k."""
    found, price = {}, _as_price(weight)
    inner = [price(row, letter, "") for row, letter in enumerate(pattern)]
    outer = [min(cost, overhang) for cost in inner]
    for start in range(len(text)):
        # A column maps pattern positions to values, and leaves out those above k.
        column = _with_deletions({0: (0, 0)}, inner if start else outer, k)
        for end in range(start + 1, len(text) + 1):
            letter, reached = text[end - 1], {}
            for row, (cost, gaps) in column.items():
                _relax(reached, row, (cost + price(row, "", letter), gaps + 1), k)
                if row < len(pattern):
                    _relax(reached, row + 1, (cost + price(row, pattern[row], letter), gaps), k)
            column = _with_deletions(reached, inner if end < len(text) else outer, k)
            if not column:
                break
            if len(pattern) in column:
                found[start, end] = column[len(pattern)]
    return found


def _relax(column, row, value, k):
    if value[0] <= k and value < column.get(row, (math.inf, 0)):
        column[row] = value


def _with_deletions(column, deletions, k):
    row, last = min(column, default=len(deletions)), max(column, default=0)
    while row < len(deletions) and (row <= last or row in column):
        if row in column:
            cost, gaps = column[row]
            _relax(column, row + 1, (cost + deletions[row], gaps + 1), k)
        row += 1
    return column


def fragments_by_state(pattern, text, k, weight, overhang=math.inf, limits=NO_LIMITS):
    """As `fragments`, with an opening cost and limits.

    A column maps pattern positions to states, and those to values. A state is the last operation,
    and what is left of the two limits.
    """
    found, price, opening = {}, _as_price(weight), _opening(weight)

    def follow(column, row, states, operation, cost):
        for (last, mismatches, gaps), (paid, gap_letters) in states.items():
            is_gap = operation in "ID"
            paid += cost + (opening if is_gap and operation != last else 0)
            state = (
                operation * (is_gap and opening > 0),
                mismatches - (operation == "X"),
                gaps - is_gap,
            )
            if paid <= k and min(state[1:]) >= 0:
                _relax(
                    column.setdefault(row, {}), state, (paid, gap_letters + (operation in "IDS")), k
                )

    def with_deletions(column, is_at_end):
        for row in range(min(column, default=len(pattern)), len(pattern)):
            if row in column:
                cost = price(row, pattern[row], "")
                if is_at_end and overhang < math.inf:
                    follow(column, row + 1, column[row], "S", min(cost, overhang))
                else:
                    follow(column, row + 1, column[row], "I", cost)
        return column

    for start in range(len(text)):
        column = with_deletions({0: {("", *limits): (0, 0)}}, not start)
        for end in range(start + 1, len(text) + 1):
            letter, reached = text[end - 1], {}
            for row, states in column.items():
                follow(reached, row, states, "D", price(row, "", letter))
                if row < len(pattern):
                    cost = price(row, pattern[row], letter)
                    follow(reached, row + 1, states, "X" if cost else "=", cost)
            if not (column := with_deletions(reached, end == len(text))):
                break
            if len(pattern) in column:
                found[start, end] = min(column[len(pattern)].values())
    return found


def budget(k, max_mismatches=None, max_gaps=None):
    """Return k in millionths and the two limits. A k of None was left out."""
    if max_mismatches is None and max_gaps is None:
        return millionths(k or 0), NO_LIMITS
    left_out = 0 if k is None else math.inf
    limits = tuple(left_out if it is None else it for it in (max_mismatches, max_gaps))
    return 10**30 if k is None else millionths(k), limits


def select(found, report):
    """Keep the fragments that the report asks for."""
    rank = {(start, end): (*value, start - end) for (start, end), value in found.items()}
    by_start, by_end = {}, {}
    for (start, end), value in rank.items():
        by_start[start] = min(by_start.get(start, value), value)
        by_end[end] = min(by_end.get(end, value), value)
    return {
        (start, end): found[start, end]
        for (start, end), value in rank.items()
        if report == "fragments"
        or (value == by_start[start] and (report == "starts" or value == by_end[end]))
    }


def search_all_reports(
    records,
    pattern,
    k,
    alphabet="dna",
    costs=None,
    strand="both",
    profile=None,
    circular=False,
    overhang=math.inf,
    max_mismatches=None,
    max_gaps=None,
    min_overlap=0,
):
    """Return {report: rows}, with the rows in output order. `profile` has weights and a table."""
    pattern, weight = fold(pattern, alphabet), weights(alphabet, **(costs or {}))
    weight = by_position(weight, pattern, alphabet, **profile) if profile else weight
    strands = "+" if alphabet != "dna" else "+-" if strand == "both" else strand
    reports = {"loci": [], "starts": [], "fragments": []}
    (k, limits), overhang = budget(k, max_mismatches, max_gaps), millionths(overhang)
    for name, given in records.items():
        # Enough turns on both sides that no fragment of the middle one notices an end.
        turns = (
            _longest_hit(pattern, given, k, weight, limits) * 2 // len(given) + 1
            if given and circular
            else 0
        )
        text, first = fold(given, alphabet) * (2 * turns + 1), turns * len(given)
        for sign in strands:
            read = text if sign == "+" else reverse_complement(text)
            if _opening(weight) or limits != NO_LIMITS:
                found = fragments_by_state(pattern, read, k, weight, overhang, limits)
            else:
                found = fragments(pattern, read, k, weight, overhang)
            for report, rows in reports.items():
                for (start, end), value in select(found, report).items():
                    if sign == "-":
                        start, end = len(text) - end, len(text) - start
                    if 0 <= start - first < len(given) and end - start >= min_overlap:
                        rows.append(Row(name, start - first, end - first, sign, *value))
    order = {name: number for number, name in enumerate(records)}
    return {
        report: sorted(rows, key=lambda row: (order[row.record], row))
        for report, rows in reports.items()
    }


def _longest_hit(pattern, text, k, weight, limits):
    price, letters = _as_price(weight), {*text, *reverse_complement(text)}
    cheapest = min(price(row, "", letter) for row in range(len(pattern) + 1) for letter in letters)
    return len(pattern) + int(min(k // cheapest, limits[1]))


def best_per_record(rows):
    best = {}
    for row in rows:
        held = best.setdefault(row.record, row)
        if (row.cost, row.gaps, row.start - row.end) < (
            held.cost,
            held.gaps,
            held.start - held.end,
        ):
            best[row.record] = row
    return list(best.values())


def replay(cigar, pattern, match, alphabet, weight, overhang=math.inf, limits=NO_LIMITS):
    """Return the (cost, gaps) of a CIGAR, having checked that it aligns these within the limits."""
    operations = re.findall(r"([1-9]\d*)([=XIDS])", cigar)
    assert "".join(map("".join, operations)) == cigar
    assert not re.search(r"([=XIDS])\d+\1", cigar), "equal neighbours must be merged"
    row = column = cost = gaps = mismatches = inner_gaps = 0
    price = _as_price(weight)
    for count, operation in operations:
        if operation in "ID":
            cost, inner_gaps = cost + _opening(weight), inner_gaps + int(count)
        for _ in range(int(count)):
            a = "" if operation == "D" else pattern[row]
            b = "" if operation in "IS" else match[column]
            if a and b:
                contained = alphabet == "dna" and set(SETS.get(b, b)) <= set(SETS.get(a, a))
                assert (operation == "=") == (a == b or contained)
                mismatches += price(row, a, b) > 0
            most = millionths(overhang) if operation == "S" else math.inf
            cost, gaps = cost + min(price(row, a, b), most), gaps + (operation in "IDS")
            row, column = row + len(a), column + len(b)
    assert (row, column) == (len(pattern), len(match))
    assert mismatches <= limits[0] and inner_gaps <= limits[1]
    return cost, gaps
