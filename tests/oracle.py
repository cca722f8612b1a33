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


def weights(alphabet, substitution=1, insertion=1, deletion=1, transition=None, table=None):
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

    return weight


def fragments(pattern, text, k, weight):
    """Return {(start, end): (cost, gaps)} for the fragments of cost at most k."""
    found = {}
    for start in range(len(text)):
        # A column maps pattern positions to values, and leaves out those above k.
        column = _with_deletions({0: (0, 0)}, pattern, k, weight)
        for end in range(start + 1, len(text) + 1):
            letter, reached = text[end - 1], {}
            for row, (cost, gaps) in column.items():
                _relax(reached, row, (cost + weight("", letter), gaps + 1), k)
                if row < len(pattern):
                    _relax(reached, row + 1, (cost + weight(pattern[row], letter), gaps), k)
            column = _with_deletions(reached, pattern, k, weight)
            if not column:
                break
            if len(pattern) in column:
                found[start, end] = column[len(pattern)]
    return found


def _relax(column, row, value, k):
    if value[0] <= k and value < column.get(row, (math.inf, 0)):
        column[row] = value


def _with_deletions(column, pattern, k, weight):
    row, last = min(column, default=len(pattern)), max(column, default=0)
    while row < len(pattern) and (row <= last or row in column):
        if row in column:
            cost, gaps = column[row]
            _relax(column, row + 1, (cost + weight(pattern[row], ""), gaps + 1), k)
        row += 1
    return column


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


def search_all_reports(records, pattern, k, alphabet="dna", costs=None, strand="both"):
    """Return {report: rows}, with the rows in output order."""
    weight = weights(alphabet, **(costs or {}))
    strands = "+" if alphabet != "dna" else "+-" if strand == "both" else strand
    reports = {"loci": [], "starts": [], "fragments": []}
    for name, given in records.items():
        text, size = fold(given, alphabet), len(given)
        found = {
            sign: fragments(
                fold(pattern, alphabet),
                text if sign == "+" else reverse_complement(text),
                millionths(k),
                weight,
            )
            for sign in strands
        }
        for report, rows in reports.items():
            rows += sorted(
                Row(name, *((start, end) if sign == "+" else (size - end, size - start)), sign, *at)
                for sign in strands
                for (start, end), at in select(found[sign], report).items()
            )
    return reports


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


def replay(cigar, pattern, match, alphabet, weight):
    """Return the (cost, gaps) of a CIGAR, having checked that it aligns exactly these strings."""
    operations = re.findall(r"([1-9]\d*)([=XID])", cigar)
    assert "".join(map("".join, operations)) == cigar
    assert not re.search(r"([=XID])\d+\1", cigar), "equal neighbours must be merged"
    row = column = cost = gaps = 0
    for count, operation in operations:
        for _ in range(int(count)):
            a = "" if operation == "D" else pattern[row]
            b = "" if operation == "I" else match[column]
            if a and b:
                contained = alphabet == "dna" and set(SETS.get(b, b)) <= set(SETS.get(a, a))
                assert (operation == "=") == (a == b or contained)
            row, column = row + len(a), column + len(b)
            cost, gaps = cost + weight(a, b), gaps + (operation in "ID")
    assert (row, column) == (len(pattern), len(match))
    return cost, gaps
