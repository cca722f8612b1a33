"""A search of files from start to end: read, cut, sift, gather, search, and keep the rows.

One thread unpacks. The caller's takes the records apart, cuts the blocks and searches the portions.
Others sift. Memory holds a few blocks and one portion, however long the text.
"""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._collection.collection import Collection
from pmwed_slp._errors import DataError, Error, FileError
from pmwed_slp._readers.formats import SEQUENCE_FORMATS
from pmwed_slp._readers.intake import Intake
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._search.planning.for_sieve import Reach, Sieves, Sifting, sifting
from pmwed_slp._search.workers import Workers
from pmwed_slp._streaming import Needs
from pmwed_slp._streaming.blocks import Cutter
from pmwed_slp._streaming.circles import Unroller
from pmwed_slp._streaming.course import Course
from pmwed_slp._streaming.excerpts import Excerpts
from pmwed_slp._streaming.findings import Findings
from pmwed_slp._streaming.letters import SeenLetters
from pmwed_slp._streaming.portions import Gatherer
from pmwed_slp._streaming.replay import Replay
from pmwed_slp._streaming.stream import Stream
from pmwed_slp._threads import thread_count

_MOST_SIFTERS = 6  # about as many as one reader can supply
_LARGE_BUFFER = 1 << 24


def search_files(
    intake: Intake,
    patterns_for: Callable[[Alphabet], Sequence[Pattern]],
    options: Options,
    needs: Needs,
) -> Findings | Collection:
    """Return the findings; or, if there is a grammar among the inputs, their index to be searched.

    `patterns_for` is called again if the later letters change the alphabet.
    """
    threads = thread_count(options.threads)
    if isinstance(intake.inputs, list):
        if any(item.format not in (*SEQUENCE_FORMATS, "blank") for item in intake.inputs):
            return _compressed(intake, threads)
    intake = intake._replace(inputs=(replay := Replay(intake.inputs)))

    def search(stream: Stream, alphabet: Alphabet) -> Findings:
        findings = Findings(alphabet, patterns_for(alphabet), options, needs)
        account = _Search(findings, threads).run(stream).account(intake.shown)
        findings.reasons.insert(0, account)
        return findings

    (stream := Stream(intake, threads)).begin()
    guess, findings = stream.alphabet(), None
    try:
        findings = None if stream.has_grammar else search(stream, guess)
    except Error as error:
        if intake.alphabet or stream.has_failed or isinstance(error, FileError):
            raise
        deque(stream, maxlen=0)  # the fault may lie in the guess alone
        if stream.alphabet() == guess and not stream.has_grammar:
            raise
    if findings is None or stream.has_grammar or stream.alphabet() != guess:
        if not replay.is_possible:
            raise _not_again(intake, stream, guess)
        if stream.has_grammar:
            return _compressed(intake, threads)
        alphabet, stream = stream.alphabet(), Stream(intake, threads)
        findings = search(stream, alphabet)
    findings.close(stream.catalogue)
    intake.report(stream.remarks, findings.alphabet, findings.records)
    return findings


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


class _Block(NamedTuple):
    excerpts: Excerpts
    reach: Reach
    sieves: Sieves


class _Search:
    def __init__(self, findings: Findings, threads: int) -> None:
        self._findings, self._options, self._threads = findings, findings.options, threads
        self._seen = SeenLetters(findings.alphabet)
        self._course = Course(len(findings.patterns), findings.options.engine)
        self._gatherer: Gatherer | None = None

    def run(self, stream: Stream) -> Course:
        # Once it has freed so large a buffer, glibc keeps the smaller ones for use again. Otherwise
        # each block would begin with hundreds of page faults.
        np.empty(_LARGE_BUFFER, np.uint8)
        sifters = Workers(min(self._threads, _MOST_SIFTERS))
        try:
            for block, excerpts in sifters.map(self._sifted, self._blocks(stream)):
                table, is_whole = block.excerpts.table, not block.sieves
                starts = int((table["high"] - table["low"]).sum())
                self._course.note_block(starts, None if is_whole else len(excerpts.letters))
                if self._gatherer and self._gatherer.weight > self._course.most_weight:
                    self._search_portion(self._gatherer, block.reach)
                self._gatherer = self._gatherer or Gatherer(self._threads if is_whole else 1)
                self._gatherer.add(excerpts)
            assert self._gatherer  # there is always a last block
            self._search_portion(self._gatherer, block.reach)
        finally:
            if self._gatherer:
                self._gatherer.abandon()
        return self._course

    def _blocks(self, stream: Stream) -> Iterator[_Block]:
        cutter, unroller = Cutter(), Unroller() if self._options.circular else None
        plan: Sifting | None = None

        def block(plan: Sifting) -> _Block:
            excerpts = cutter.cut(plan.reach)
            excerpts = unroller.unrolled(excerpts, plan.reach) if unroller else excerpts
            return _Block(excerpts, plan.reach, self._course.sieves(plan))

        for more in stream:
            if self._seen.fold(more.letters):
                plan = None
            cutter.add(more)
            if cutter.is_due(Reach(0, 0)):
                plan = plan or self._plan()
                if cutter.is_due(plan.reach):
                    yield block(plan)
        yield block(plan or self._plan())

    def _plan(self) -> Sifting:
        return sifting(self._seen, self._seen.shares(), self._findings.patterns, self._options)

    def _sifted(self, block: _Block) -> tuple[_Block, Excerpts]:
        excerpts, keeps_ends = block.excerpts, self._options.overhang is not None
        for sieve in block.sieves:
            if len(excerpts.letters):
                cells = sieve.wanted(excerpts.letters)
                excerpts = excerpts.narrowed(cells, block.reach, keeps_ends)
        return block, excerpts

    def _search_portion(self, gatherer: Gatherer, reach: Reach) -> None:
        self._gatherer = None
        portion = gatherer.finish(self._seen.alphabet, self._seen.present)
        self._course.note_portion(int(portion.collection.arena.used[2]))
        self._findings.take(portion, reach)
