"""A search of files from start to end: read, cut, sift, index, search, and keep the rows.

One thread unpacks. The caller's parses the records, cuts the sections and searches the temporary
indexes. Others sift. Memory holds a few sections and one such index, however long the text.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bytes
from pmwed_slp._collection.collection import Collection
from pmwed_slp._errors import DataError, Error, FileError
from pmwed_slp._readers.formats import SEQUENCE_FORMATS
from pmwed_slp._readers.intake import Intake
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.for_sieve import Reach, Sieves, Sifting, sifting
from pmwed_slp._search.workers import Workers
from pmwed_slp._streaming import Needs, Settings
from pmwed_slp._streaming.circles import Unroller
from pmwed_slp._streaming.excerpts import Excerpts
from pmwed_slp._streaming.letters import SeenLetters
from pmwed_slp._streaming.replay import Replay
from pmwed_slp._streaming.results import FileResults
from pmwed_slp._streaming.sections import SectionCutter
from pmwed_slp._streaming.strategy import Strategy
from pmwed_slp._streaming.stream import Stream
from pmwed_slp._streaming.temporary_index import IndexBuilder
from pmwed_slp._threads import thread_count

_MOST_SIFTERS = 6  # about as many as one reader can supply
_LARGE_BUFFER = 1 << 24
_DEFAULTS = Settings()


def search_files(
    intake: Intake,
    patterns_for: Callable[[Alphabet], Sequence[Pattern]],
    options: Options,
    needs: Needs,
    settings: Settings = _DEFAULTS,
) -> FileResults | Collection:
    """Return the results; or, if there is a grammar among the inputs, their index to be searched.

    `patterns_for` is called again if the later letters change the alphabet.
    """
    threads = thread_count(options.threads)
    if isinstance(intake.inputs, list):
        if any(item.format not in (*SEQUENCE_FORMATS, "blank") for item in intake.inputs):
            return _compressed(intake, threads)
    intake = intake._replace(inputs=(replay := Replay(intake.inputs, settings.replay_bytes)))

    def search(stream: Stream, alphabet: Alphabet) -> FileResults:
        results = FileResults(alphabet, patterns_for(alphabet), options, needs)
        strategy = _Search(results, threads, settings).run(stream)
        results.reasons.insert(0, strategy.explanation(intake.shown))
        return results

    (stream := Stream(intake, threads, settings)).begin()
    guess, results = stream.alphabet(), None
    try:
        results = None if stream.has_grammar else search(stream, guess)
    except Error as error:
        if intake.alphabet or stream.has_failed or isinstance(error, FileError):
            raise
        deque(stream, maxlen=0)  # read on: a wrong guess of the alphabet may be the cause
        if stream.alphabet() == guess and not stream.has_grammar:
            raise
    if results is None or stream.has_grammar or stream.alphabet() != guess:
        if not replay.is_possible:
            raise _not_again(intake, stream, guess)
        if stream.has_grammar:
            return _compressed(intake, threads)
        alphabet, stream = stream.alphabet(), Stream(intake, threads, settings)
        results = search(stream, alphabet)
    results.close(stream.headers)
    intake.report(stream.remarks, results.alphabet, results.records)
    return results


def _compressed(intake: Intake, threads: int) -> Collection:
    from pmwed_slp._collection.building import compressed  # with the readers of grammars

    return compressed(intake, threads)


def _not_again(intake: Intake, stream: Stream, guess: Alphabet) -> DataError:
    if stream.has_grammar:
        return DataError(
            f"there is a grammar after a long pipe in {intake.shown}; give the grammar first, or "
            "build an index"
        )
    return DataError(
        f"the letters of {intake.shown} begin as {guess}, but are {stream.alphabet()} as a whole, "
        f"and so long a pipe cannot be read again; give --alphabet {stream.alphabet()}"
    )


class _Plan(NamedTuple):
    """How to treat the text, for as long as no new kind of letter turns up."""

    sifting: Sifting
    shortest_circle: int = 1
    hanging_ends: Callable[[Excerpts], Bytes | None] = lambda excerpts: None


class _Section(NamedTuple):
    excerpts: Excerpts
    plan: _Plan
    sieves: Sieves


class _Search:
    def __init__(self, results: FileResults, threads: int, settings: Settings) -> None:
        self._results, self._options, self._threads = results, results.options, threads
        self._seen = SeenLetters(results.alphabet)
        self._strategy = Strategy(len(results.patterns), results.options.engine, settings)
        self._cutter = SectionCutter(settings)
        self._unroller = Unroller(4 * settings.section_letters)
        self._builder: IndexBuilder | None = None

    def run(self, stream: Stream) -> Strategy:
        # Once it has freed so large a buffer, glibc keeps the smaller ones for use again. Otherwise
        # each section would begin with hundreds of page faults.
        np.empty(_LARGE_BUFFER, np.uint8)
        sifters = Workers(min(self._threads, _MOST_SIFTERS))
        try:
            for section, excerpts in sifters.map(self._sifted, self._sections(stream)):
                self._add(section, excerpts)
            assert self._builder  # there is always a last section
            self._search_index(self._builder, section.plan.sifting.reach)
        finally:
            if self._builder:
                self._builder.abandon()
        return self._strategy

    def _sections(self, stream: Stream) -> Iterator[_Section]:
        plan: _Plan | None = None
        for more in stream:
            if self._seen.fold(more.letters):
                plan = None
            self._cutter.add(more)
            if self._cutter.is_full(Reach(0, 0)):
                plan = plan or self._plan()
                if self._cutter.is_full(plan.sifting.reach):
                    yield from self._cut(plan)
        yield from self._cut(plan or self._plan())

    def _plan(self) -> _Plan:
        asked = self._results.patterns, self._options
        plan = _Plan(sifting(self._seen, self._seen.shares(), *asked))
        if not self._options.alters_ends or not self._seen.letters:
            return plan
        from pmwed_slp._streaming.record_ends import HangingEnds, shortest_circle

        if self._options.circular:
            return plan._replace(shortest_circle=shortest_circle(self._seen, *asked))
        if plan.sifting.sieves:
            return plan._replace(hanging_ends=HangingEnds(self._seen, *asked).of)
        return plan

    def _cut(self, plan: _Plan) -> Iterator[_Section]:
        reach = plan.sifting.reach
        parts: Iterable[Excerpts] = [whole := self._cutter.cut(reach)]
        if self._options.circular:
            parts = self._unroller.unrolled(whole, reach, plan.shortest_circle)
        return (_Section(part, plan, self._strategy.sieves(plan.sifting)) for part in parts)

    def _sifted(self, section: _Section) -> tuple[_Section, Excerpts]:
        excerpts, plan = section.excerpts, section.plan
        for sieve in section.sieves:
            if len(excerpts.letters):
                cells, ends = sieve.wanted(excerpts.letters), plan.hanging_ends(excerpts)
                excerpts = excerpts.narrowed(cells, plan.sifting.reach, ends)
        return section, excerpts

    def _add(self, section: _Section, kept: Excerpts) -> None:
        """Add what the sieves kept to the temporary index. Search that first if it is full."""
        (table, letters), is_whole = section.excerpts, not section.sieves
        starts = int((table["high"] - table["low"]).sum())
        self._strategy.note_section(starts, len(letters), None if is_whole else len(kept.letters))
        # Short circles that were unrolled must not fill more memory than the records alone would.
        most_weight = self._strategy.most_weight // (8 if len(letters) > 2 * starts else 1)
        if self._builder and self._builder.weight > most_weight:
            self._search_index(self._builder, section.plan.sifting.reach)
        self._builder = self._builder or IndexBuilder(self._threads if is_whole else 1)
        self._builder.add(kept)

    def _search_index(self, builder: IndexBuilder, reach: Reach) -> None:
        self._builder = None
        index = builder.finish(self._seen.alphabet, self._seen.present)
        self._strategy.note_index(index.collection.arena.letter_count)
        self._results.add_hits_of(index, reach)
