"""Searching more than memory holds: sequence files by sections, and index files in turn."""

from typing import NamedTuple


class Needs(NamedTuple):
    """What will be asked of the results of a search."""

    rows: bool = True  # or only their number
    matches: bool = True
    all_records: bool = False  # or only those with rows
    reasons: bool = False
    most_rows: int | None = None
    revisits: bool = True  # whether many more questions follow, as in an assay


class Settings(NamedTuple):
    """Sizes that bound the memory of a search. No answer depends on them."""

    section_letters: int = 1 << 19  # at least; the text is taken in twice as many at a time
    section_overlaps: int = 8  # a section is at least so many times its overlap
    index_symbols: int = 1 << 18  # a temporary index is searched once it has so many
    symbols_per_pattern: int = 1 << 13  # more, since each index plans every pattern anew
    sift: bool | None = None  # whenever there is a sieve, never, or by the estimated times
    replay_bytes: int = 1 << 28  # of a pipe, kept in case the search must start again
    few_records: int = 1 << 14  # up to so many, all headers are loaded, not only those with hits


class ShardSettings(NamedTuple):
    """The same for index files that are searched in turn. Bytes are those of the files."""

    merged_bytes: int = 1 << 18  # small neighbours are merged into shards of at most this size
    merged_for_revisits: int = 1 << 22  # in its place, if many more questions follow
    searches_to_hold: int = 8  # a shard stays open after so many, within `held_bytes` in all
    held_bytes: int = 1 << 26
    waiting_rows: int = 1 << 26  # of later patterns, from one visit to every shard
