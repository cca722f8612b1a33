"""Markdown tables, printed row by row so that an interrupted run keeps what it measured.

with table("Title", "Work", "Time", "Ratio", "Target", note="How it was timed.") as row:
    row("22 letters", duration(ours), *at_least(theirs / ours, 50))
"""

import contextlib


@contextlib.contextmanager
def table(title, *columns, note=""):
    print(f"### {title}\n" + (f"\n{note}\n" if note else ""))
    _row(*columns)
    print("|---" * len(columns) + "|")
    try:
        yield _row
    finally:
        print()


def _row(*cells):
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
    """Return two cells: the value, and its target with the verdict."""
    return show(value), _verdict(f"≥ {show(target)}", value >= target)


def at_most(value, target, show=times):
    return show(value), _verdict(f"≤ {show(target)}", value <= target)


def _verdict(target, met):
    return f"{target}: {'met' if met else '**missed**'}"
