"""Searching files where they lie: blocks of text become small collections, searched in turn."""

from typing import NamedTuple


class Needs(NamedTuple):
    """What will be asked of the findings of a search."""

    rows: bool = True  # or only their number
    matches: bool = True
    all_records: bool = False  # or only those with rows
    reasons: bool = False
    most_rows: int | None = None
