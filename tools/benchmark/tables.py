"""Markdown tables, printed row by row so that an interrupted run keeps what it measured.

with table("Title", "Work", "Time", "Ratio", note="How it was timed.") as row:
    row("22 letters", duration(ours), at_least(theirs / ours, 50))
"""

import contextlib
import textwrap


@contextlib.contextmanager
def table(title, *columns, note=""):
    print(f"## {title}\n")
    if note:
        print(textwrap.fill(note, 100, break_long_words=False, break_on_hyphens=False) + "\n")

    def row(*cells):
        if len(cells) != len(columns):
            raise ValueError(f"a row of {title} has {len(cells)} cells for {len(columns)} columns")
        _print_row(cells)

    _print_row(columns)
    print("|---" * len(columns) + "|")
    try:
        yield row
    finally:
        print()


def _print_row(cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def rounded(value):
    """Three significant digits, or all before the point."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def times(ratio):
    return f"{rounded(ratio)}x"


def duration(seconds):
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"))
    scale, unit = next((pair for pair in units if seconds >= pair[0]), (1e-9, "ns"))
    return f"{rounded(seconds / scale)} {unit}"


def size(count, unit="B"):
    prefixes = ((1e9, "G"), (1e6, "M"), (1e3, "k"))
    scale, prefix = next((pair for pair in prefixes if count >= 0.9995 * pair[0]), (1, ""))
    return f"{rounded(count / scale)} {prefix}{unit}"


def at_least(value, target, show=times):
    """Return the value as a cell, which names the target if there is one and it is missed."""
    return _missed(value, "≥", target, show) if target and value < target else show(value)


def at_most(value, target, show=times):
    return _missed(value, "≤", target, show) if target and value > target else show(value)


def _missed(value, sign, target, show):
    return f"{show(value)}, **misses {sign} {show(target)}**"
