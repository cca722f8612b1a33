"""Where the text comes from: indexes, sequence files, or shards on a cluster.

Every source can be searched, and can give a `Searchable` for the questions that go back to the
text. Nothing is read before one of the two is asked for.
"""

import functools
import itertools
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._collection.collection import Answering, Collection, Searchable, load, only
from pmwed_slp._collection.shards import check_alphabet
from pmwed_slp._errors import UsageError
from pmwed_slp._request.answer import Answer
from pmwed_slp._request.inputs import Inputs
from pmwed_slp._request.listener import SILENT
from pmwed_slp._request.patterns import GivenPatterns, patterns_of
from pmwed_slp._request.request import Request
from pmwed_slp._request.stored import from_standard_input, holds_index
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._streaming import Needs

if TYPE_CHECKING:
    from pmwed_slp._streaming.in_turn import InTurn

_SMALL_FILES = 1 << 24  # bytes
_LENGTHS_WITH_A_TAIL = range(26, 151)
ALL_NEEDS = Needs()


class Source:
    def text(self, needs: Needs = ALL_NEEDS) -> Searchable:
        """Return the records, ready for any number of questions."""
        raise NotImplementedError

    def search(self, request: Request[GivenPatterns], needs: Needs = ALL_NEEDS) -> Answer:
        text = self.text(needs)
        return explained(request, text, patterns_of(request, text.alphabet, text))

    def why_no_hits(self, answer: Answer) -> str | None:
        """Look for a reason. That takes another search, so only the commands ask."""
        if not any(len(pattern) in _LENGTHS_WITH_A_TAIL for pattern in answer.patterns):
            return None
        from pmwed_slp._assay.hints import tail_remark

        text = self._text_again() if answer.text.alphabet.is_nucleic else None
        return None if text is None else tail_remark(text, answer.patterns, answer.options)

    def _text_again(self) -> Searchable | None:
        return self.text()

    def close(self) -> None:
        pass

    def seconds_to_save(self) -> float:
        """Return how much of the time so far prepared files would have saved."""
        return 0


def open_source(inputs: Inputs) -> Source:
    if inputs.scheduler is not None:
        return _Cluster(inputs)
    stored = list(filter(holds_index, dict.fromkeys(inputs.paths)))
    return _Indexes(inputs, stored) if stored else _Files(inputs)


def explained(request: Request[Any], text: Answering, patterns: list[Pattern]) -> Answer:
    if request.explain:
        for reason in text.explain(patterns, request.options):
            request.listener.warn(reason)
    return Answer(text, patterns, request.options, request.flank)


class Preloaded(Source):
    """The library's index. Other threads may add to it, so each request gets one moment of it."""

    def __init__(self, text: Searchable) -> None:
        self._text = text.snapshot() if isinstance(text, Collection) else text

    def text(self, needs: Needs = ALL_NEEDS) -> Searchable:
        return self._text


class _Indexes(Source):
    """Index files, with any sequence files among them compressed, in the given order."""

    def __init__(self, inputs: Inputs, stored: list[str]) -> None:
        self._inputs, self._stored = inputs, stored
        self._text: Collection | InTurn | None = None

    def text(self, needs: Needs = ALL_NEEDS) -> Searchable:
        if self._text is None:
            is_one = len(self._inputs.paths) == 1 or not self._stored
            whole = self._one() if is_one else self._several(needs)
            self._text = only(whole, self._inputs.only)
        return self._text

    def search(self, request: Request[GivenPatterns], needs: Needs = ALL_NEEDS) -> Answer:
        return super().search(request, needs._replace(revisits=request.flank is not None))

    def seconds_to_save(self) -> float:
        return self._text.seconds_to_save() if self._text else 0

    def _one(self) -> Collection:
        if not self._stored:
            return self._compressed(self._inputs.paths, self._inputs.alphabet)
        [name] = self._stored
        index = from_standard_input() if name == "-" else load(name, self._inputs.listener.warn)
        self._checked_alphabet({name: index.alphabet})
        return index

    def _several(self, needs: Needs) -> "InTurn":
        from pmwed_slp._streaming.in_turn import InTurn
        from pmwed_slp._streaming.shard_files import Member

        warn = self._inputs.listener.warn
        indexes = {
            name: Member.held(from_standard_input()) if name == "-" else Member.stored(name, warn)
            for name in self._stored
        }
        alphabet = self._checked_alphabet({name: indexes[name].alphabet for name in indexes})
        members: list[Member] = []
        for is_stored, names in itertools.groupby(self._inputs.paths, indexes.__contains__):
            if is_stored:
                members += (indexes[name] for name in names)
            else:
                members.append(Member.held(self._compressed(list(names), alphabet)))
        return InTurn(alphabet, members, needs)

    def _checked_alphabet(self, by_index: dict[str, Alphabet]) -> Alphabet:
        wanted = self._inputs.alphabet or by_index[self._stored[0]]
        for name, found in by_index.items():
            check_alphabet(name, found, wanted)
        if by_index.keys() == set(self._inputs.paths):
            _refuse_reading_options(self._inputs)
        return wanted

    def _compressed(self, names: list[str], alphabet: Alphabet | None) -> Collection:
        if self._inputs.explain:
            self._inputs.listener.warn(
                "chose to compress the sequence files first, since this request needs an index"
            )
        return self._inputs._replace(paths=names, alphabet=alphabet).compressed()


class _Files(_Indexes):
    """Sequence files, which a search reads where they lie."""

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs, [])

    def _text_again(self) -> Searchable | None:
        if self._text is None and _are_small(self._inputs.paths):
            return self._inputs._replace(listener=SILENT).compressed()
        return self._text

    def search(self, request: Request[GivenPatterns], needs: Needs = ALL_NEEDS) -> Answer:
        # An index spares a long motif its exact k, which takes longer than compressing small files.
        if request.given.are_giant or (request.p_value and _are_small(self._inputs.paths)):
            return super().search(request, needs)
        # An id is known only once all files have been read, and a stream keeps no flanks.
        if self._inputs.only is not None or request.flank is not None:
            return super().search(request, needs)
        from pmwed_slp._streaming.searching import search_files

        @functools.cache
        def patterns_in(alphabet: Alphabet) -> list[Pattern]:
            return patterns_of(request, alphabet, None)

        with request.listener.progress("searching") as advance:
            intake, needs = self._inputs.intake(advance), needs._replace(reasons=request.explain)
            found = search_files(intake, patterns_in, request.options, needs)
        if isinstance(found, Collection):
            self._text = found
            if request.explain:
                request.listener.warn(
                    f"chose to compress {intake.shown} first, since a grammar is never spelled out"
                )
        return explained(request, found, patterns_in(found.alphabet))


class _Cluster(Source):
    def __init__(self, inputs: Inputs) -> None:
        _refuse_reading_options(inputs)
        self._inputs, self._cluster = inputs, inputs.cluster()
        self._text: Searchable | None = None

    def text(self, needs: Needs = ALL_NEEDS) -> Searchable:
        from pmwed_slp._cluster.searching import Shards

        if self._text is None:
            paths, alphabet = self._inputs.paths, self._inputs.alphabet
            whole = Shards(self._cluster, paths, alphabet, needs.matches)
            self._text = only(whole, self._inputs.only)
        return self._text

    def close(self) -> None:
        self._cluster.close()


def _refuse_reading_options(inputs: Inputs) -> None:
    if inputs.names != "file":
        raise UsageError("an index keeps its samples; give --names to `pmwed-slp build`")
    if inputs.drop_gaps:
        raise UsageError("an index keeps its gaps; give --drop-gaps to `pmwed-slp build`")


def _are_small(paths: Sequence[str]) -> bool:
    return all(map(os.path.isfile, paths)) and sum(map(os.path.getsize, paths)) < _SMALL_FILES
