import functools

import pytest

from pmwed_slp._readers import survey
from pmwed_slp._readers.sequences import chunks, twobit
from pmwed_slp._search.planning import for_sieve
from pmwed_slp._streaming import blocks, catalogue, course, portions, stream

_ALL_WAYS = for_sieve._ways


def _only(way, *arguments):
    """Leave the planner only those sieves, or else none."""
    names = {"scan": ["Sieve"], "words": ["WordSieve"], "both": ["WordSieve", "Sieve"], "whole": []}
    for time, sieves in _ALL_WAYS(*arguments):
        if [type(sieve).__name__ for sieve in sieves] == names[way]:
            yield time, sieves


@pytest.fixture
def shrink(monkeypatch):
    """Return a function that makes chunks, blocks and portions tiny, and may force the planner."""

    def shrunk(chunk=50, portion=40, way="planned"):
        for module in (survey, chunks, twobit):
            monkeypatch.setattr(module, "CHUNK_SIZE", chunk)
        monkeypatch.setattr(blocks, "LEAST_BLOCK", 1)
        monkeypatch.setattr(blocks, "_LEAST_REACHES", 0)
        monkeypatch.setattr(catalogue, "FEW_RECORDS", 0)
        monkeypatch.setattr(course, "PORTION_SYMBOLS", portion)
        monkeypatch.setattr(course, "_SYMBOLS_PER_PATTERN", 0)
        monkeypatch.setattr(portions, "_SPANS_PER_CUT", chunk % 2 * 64)
        monkeypatch.setattr(stream, "GUESS_FROM", 100)
        monkeypatch.setattr(stream, "_WORTH_A_THREAD", 0)
        if way != "planned":
            for module in (course, for_sieve):
                monkeypatch.setattr(module, "REPEATED_LETTER", 1e12)
            monkeypatch.setattr(course, "RESTING_BLOCKS", 0)
            monkeypatch.setattr(for_sieve, "_ways", functools.partial(_only, way))

    return shrunk
