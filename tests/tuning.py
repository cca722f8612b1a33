"""Indexes whose searches take, on small inputs, the branches that large ones take."""

import contextlib

import pytest

import pmwed_slp as pw
from pmwed_slp._search.measured import Measured
from pmwed_slp._search.planning.pillar_engine import PillarEngine
from pmwed_slp._search.planning.scan_engine import ScanEngine
from pmwed_slp._search.planning.seeds_engine import SeedsEngine
from pmwed_slp._search.planning.sweep_engine import SweepEngine
from pmwed_slp._search.settings import Settings

# Times by which neighbours beat every other plan wherever they can serve.
FOR_NEIGHBOURS = Measured(table=0, table_position=0, scan_piece=1e9, seed=1e9, second_filter=1e8)
ALWAYS_PUZZLES = {"answers_for_puzzle": -1, "unverified_shifts": -1}


def tuned(index, **settings):
    """The settings hold until the index is changed."""
    index._collection.corpus().settings = Settings(**settings)
    return index


def index_of(records, **settings):
    return tuned(pw.Index.from_sequences(records, "dna"), **settings)


@contextlib.contextmanager
def all_tuned(**settings):
    """Give these settings to the indexes that other helpers make."""
    make = pw.Index.from_sequences

    def make_tuned(*given, **named):
        return tuned(make(*given, **named), **settings)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pw.Index, "from_sequences", make_tuned)
        yield


def watch_engines(monkeypatch):
    """Return a list that gains the name of each engine as it runs."""
    names = []

    def watched(run):
        return lambda engine, *given: names.append(engine.name) or run(engine, *given)

    for kind in (SeedsEngine, ScanEngine, PillarEngine, SweepEngine):
        monkeypatch.setattr(kind, "run", watched(kind.run))
    return names
