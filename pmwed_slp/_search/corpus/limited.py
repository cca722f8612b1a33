"""A corpus of which only some records are searched. It shares every table with the whole.

The filters run as ever. Sites in nodes that none of those records holds are not verified, hits
climb only through nodes that one holds, and counts weigh each node by its occurrences in them.
"""

from collections.abc import Callable, Iterator
from typing import TypeVar

from pmwed_slp._arrays import AnyInts, Ints
from pmwed_slp._search.corpus.corpus import Corpus

_Part = TypeVar("_Part")


class LimitedCorpus(Corpus):
    def __init__(self, whole: Corpus, records: Ints) -> None:
        vars(self).update(vars(whole))
        self._whole = whole
        self._recent = {}  # some of what it holds, such as seams, is of the searched records alone
        self._occurrences = list(self.occurrences_in(records))
        self.is_searched = self._occurrences[0] > 0
        for table in self._occurrences[1:]:
            self.is_searched |= table > 0

    def part(self, key: str, make: Callable[[], _Part], is_lasting: bool = True) -> _Part:
        return self._whole.part(key, make, is_lasting)

    def occurrences(self) -> Iterator[AnyInts]:
        return iter(self._occurrences)

    def searched(self, records: Ints) -> Ints:
        return records[self.is_searched[self.parents.first_record + records]]
