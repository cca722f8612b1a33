"""The definition of a matching line, by a plain dynamic program on characters from every start."""
# ruff: noqa: RUF001

from fractions import Fraction

NEVER = (float("inf"), 0)


def folded(character):
    """Unicode's simple case folding, for the letters that the tests use."""
    special = {"ſ": "s", "ς": "σ", "İ": "İ", "ẞ": "ß"}
    return special.get(character, character.lower())


def table_cost(table, substitution=1, insertion=1, deletion=1):
    def cost(source, target):
        usual = substitution if source and target else deletion if source else insertion
        return table.get((source, target), usual)

    return cost


def _exact(amount):
    return amount if amount == float("inf") else int(Fraction(str(amount)) * 10**6)


def _with_gap(path, cost):
    return path[0] + cost, path[1] + 1


def fragments(pattern, line, k, cost=None, gap_open=0, ignore_case=False, word=False):
    """Return (cost in millionths, gaps, start, end) for every fragment within k."""
    cost, opening, k = cost or table_cost({}), _exact(gap_open), _exact(k)
    edges = [word and (each.isalnum() or each == "_") for each in line] + [False]
    if ignore_case:
        pattern, line = ("".join(map(folded, text)) for text in (pattern, line))
    price = {
        (a, b): 0 if a == b else _exact(cost(a, b)) for a in {*pattern, ""} for b in {*line, ""}
    }
    found = []
    for start in (start for start in range(len(line) + 1) if not edges[start - 1]):
        best = inserting = [NEVER] * (len(pattern) + 1)
        for end in range(start, len(line) + 1):
            letter = line[end - 1] if end > start else ""
            inserting = [
                min(_with_gap(gap, price["", letter]), _with_gap(any, price["", letter] + opening))
                for gap, any in zip(inserting, best, strict=True)
            ]
            column, deleting = [inserting[0] if letter else (0, 0)], NEVER
            for row, ours in enumerate(pattern):
                deleting = min(deleting, (column[row][0] + opening, column[row][1]))
                deleting = _with_gap(deleting, price[ours, ""])
                facing = best[row][0] + price[ours, letter], best[row][1]
                column.append(min(facing, deleting, inserting[row + 1]))
            best = column
            if min(best)[0] > k:
                break
            if best[-1][0] <= k and not edges[end]:
                found.append((*best[-1], start, end))
    return found


def lines_of(data):
    return data.decode("utf-8", "surrogateescape").removesuffix("\n").split("\n") if data else []


def grep(files, patterns, k, **options):
    """Return the rows of `index.grep` for these bytes by path."""
    rows, known = [], {}
    for path, data in files.items():
        for number, line in enumerate(lines_of(data), 1):
            if line not in known:
                found = [it for each in patterns for it in fragments(each, line, k, **options)]
                known[line] = min(found, key=_rank, default=None)
            if known[line]:
                cost, _, start, end = known[line]
                rows.append((path, number, line, start, end, cost / 10**6))
    return rows


def _rank(fragment):
    cost, gaps, start, end = fragment
    return cost, gaps, start - end, start
