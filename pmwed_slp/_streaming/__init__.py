"""Searching files as they are read: sections of text go into small indexes, searched in turn."""

from typing import NamedTuple


class Needs(NamedTuple):
    """What will be asked of the results of a search."""

    rows: bool = True  # or only their number
    matches: bool = True
    all_records: bool = False  # or only those with rows
    reasons: bool = False
    most_rows: int | None = None


class Settings(NamedTuple):
    """Sizes that bound the memory of a search. No answer depends on them."""

    section_letters: int = 1 << 19  # at least; the text is taken in twice as many at a time
    section_overlaps: int = 8  # a section is at least so many times its overlap
    index_symbols: int = 1 << 18  # a temporary index is searched once it has so many
    symbols_per_pattern: int = 1 << 13  # more, since each index plans every pattern anew
    sift: bool | None = None  # whenever there is a sieve, never, or by the estimated times
    replay_bytes: int = 1 << 28  # of a pipe, kept in case the search must start again
    few_records: int = 1 << 14  # up to so many, all headers are loaded, not only those with hits
