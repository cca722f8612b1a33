"""Records in one grammar, and the ways to search them. The public `Index` is a front for this."""

from __future__ import annotations

import dataclasses
import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol, TypeVar, cast

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._collection import prepared_contents
from pmwed_slp._contents import Rules
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._grammar.pool import Pool
from pmwed_slp._grammar.rules import export_rules
from pmwed_slp._grammar.symbols import Rooted
from pmwed_slp._grammar.text import Text
from pmwed_slp._jit.monitoring import working_time
from pmwed_slp._primitives.fragment import Fragment, fragment_at, handle_of, held_by
from pmwed_slp._records import Records
from pmwed_slp._records.table import Choice
from pmwed_slp._store import prepared

if TYPE_CHECKING:  # the search and the codec are imported on use, since many commands need just one
    from pmwed_slp._search.corpus.corpus import Corpus
    from pmwed_slp._search.listing.batch import Batch
    from pmwed_slp._search.options import Options
    from pmwed_slp._search.pattern import Pattern

String = str | bytes | Fragment
Path = str | os.PathLike[str]
_Notify = Callable[[str], None]
_MOST_MAPPED = 64  # files at once, since each keeps a descriptor open


class Answering(Protocol):
    """What `search` needs of the text, be that here, on a cluster or in a file that it has read."""

    alphabet: Alphabet

    @property
    def records(self) -> Records: ...

    def rows(self, patterns: Sequence[Pattern], options: Options) -> Iterator[Batch]:
        """Return the hits in output order."""

    def counts(self, patterns: Sequence[Pattern], options: Options) -> list[int]:
        """Return the number of rows of each pattern."""

    def explain(self, patterns: Sequence[Pattern], options: Options) -> list[str]:
        """Say for each pattern which engine serves it, and why."""


class Searchable(Answering, Protocol):
    """A text that is at hand for any question."""

    @property
    def part_of(self) -> tuple[Searchable, Choice] | None:
        """The text that this was selected from, if it was, and which records of that it has."""

    def select(self, choice: Choice) -> Searchable:
        """Return some of the records, under the ids that they have here."""

    def gather(self, task: Callable[[Collection, Ints], Any], columns: Ints) -> Any:
        """Run a task where the records of `columns[0]` lie, and join its results in their order."""


_Text = TypeVar("_Text", bound=Searchable)


@dataclasses.dataclass
class _Version:
    """The records at one moment. Adding one makes another version, and leaves this as it is."""

    records: Records
    prepared: prepared.Prepared | None = None  # the mapped file with the corpus's tables
    corpus: Corpus | None = None  # made on first use


class Collection:
    """Any number of threads may use it."""

    part_of: tuple[Collection, Choice] | None = None

    def __init__(
        self,
        alphabet: Alphabet,
        arena: Arena,
        roots: Ints,
        records: Records,
        unchecked: str | None = None,
    ) -> None:
        arena.rest()
        self._begin(alphabet, Pool(arena, roots, unchecked), records)

    def _begin(self, alphabet: Alphabet, pool: Pool, records: Records) -> None:
        self.alphabet, self.pool, self._version = alphabet, pool, _Version(records)
        self._loading_seconds: float | None = None  # if its file could be prepared, and is not

    def __reduce__(self) -> tuple[Callable[..., Collection], tuple[object, ...]]:
        with self.pool.lock:
            if not self.pool.is_parsed:
                stored = self.readable(), self.records, self.pool.unchecked
                return Collection.loaded, (self.alphabet, *stored)
            grammar = self.pool.records_alone(), self.roots
            return Collection, (self.alphabet, *grammar, self.records, self.pool.unchecked)

    @staticmethod
    def loaded(alphabet: Alphabet, pruned: Rooted, records: Records, file: str) -> Collection:
        """Return the collection of a file's pruned grammar. Its parse is derived when needed."""
        collection = Collection.__new__(Collection)
        collection._begin(alphabet, Pool.loaded(pruned, file), records)
        return collection

    @classmethod
    def from_sequences(
        cls, sequences: Mapping[str, str | bytes], alphabet: Alphabet | None = None
    ) -> Collection:
        from pmwed_slp._readers.sequences.reader import from_memory  # a search needs no reader

        alphabet, letters, records = from_memory(sequences, alphabet)
        builder = StreamBuilder(arena := Arena())
        builder.feed(letters)
        return cls(alphabet, arena, builder.finish(), records)

    @classmethod
    def empty(cls, alphabet: Alphabet) -> Collection:
        return cls(alphabet, Arena(), np.empty(0, np.int64), Records.plain([], [], ""))

    @classmethod
    def merged(cls, parts: Iterable[Collection]) -> Collection:
        arena, roots, records, alphabets, unchecked = Arena(), [], [], [], list[str]()
        for part in parts:
            alphabets.append(part.alphabet)
            if part.alphabet != alphabets[0]:
                raise DataError(
                    f"one index is {alphabets[0]} and another is {part.alphabet}; "
                    "build them with the same --alphabet"
                )
            with part.pool.lock:
                roots.append(part.pool.copy_records(arena)[: len(part.records)])
                records.append(part.records)
                unchecked += filter(None, [part.pool.unchecked])
        if not alphabets:
            raise UsageError("no index was given; give at least one")
        joined = np.concatenate(roots), Records.concatenate(records)
        return cls(alphabets[0], arena, *joined, " or ".join(unchecked) or None)

    @property
    def arena(self) -> Arena:
        """The parse, which a loaded collection has to derive first. See `readable`."""
        return self.pool.arena

    @property
    def roots(self) -> Ints:
        """The records' roots in `arena`."""
        count = len(self.records)  # first, since the pool gains a record before the version does
        return self.pool.roots[:count]

    def readable(self) -> Rooted:
        """Return the records in a grammar that is at hand, to read their letters."""
        return self.pool.readable(len(self.records))

    @property
    def records(self) -> Records:
        return self._version.records

    def snapshot(self) -> Collection:
        """Return the collection as it is now, for work that `add` must not disturb.

        It copies nothing, and shares the corpus with this collection until that changes.
        """
        return _Snapshot(self)

    def select(self, choice: Choice) -> Collection:
        from pmwed_slp._collection.subsets import Subset

        return Subset(self, choice)

    def record(self, number: int) -> Fragment:
        return fragment_at(self.alphabet, self.pool, self.pool.record(number))

    def letters(self, record: int, start: int, end: int) -> Bytes:
        grammar, roots = self.readable()
        return Text(grammar, int(roots[record])).letters(int(start), int(end))

    def fragment(self, text: String) -> Fragment:
        return held_by(self.alphabet, self.pool, text)

    def fragments(self, rules: Rules) -> list[Fragment]:
        return [fragment_at(self.alphabet, self.pool, each) for each in self.pool.of_rules(rules)]

    def rules(self) -> Rules:
        return export_rules(self.arena.grammar, self.roots)

    def check_parse(self) -> None:
        self.pool.check_parse()

    def add(self, name: str, text: String) -> None:
        from pmwed_slp._records.growing import with_record

        fragment = self.fragment(text)
        record = Records.plain([name], [len(fragment)], "memory")
        with self.pool.lock:
            if record.ids[0] in self.records:
                raise UsageError(f"there is a record {record.ids[0]!r} already; use another name")
            self.pool.add_record(handle_of(fragment), after=len(self.records))
            records = with_record(self.records, name, len(fragment))
            # Until this one assignment the collection is unchanged, wherever Ctrl-C stops us.
            self._version = _Version(records)

    def write(self, stream: BinaryIO, threads: int = 1) -> None:
        from pmwed_slp._store.codec import write_index

        with self.pool.lock:
            records = self.records
            pruned = self.pool.pruned(len(records))
        write_index(stream, self.alphabet, pruned, records, threads)

    def save(self, path: Path) -> None:
        from pmwed_slp._store.atomic import replacing

        with replacing(path, overwrite=True) as stream:
            self.write(stream)

    def corpus(self) -> Corpus:
        with self.pool.lock:
            version = self._version
            if version.corpus is None:
                from pmwed_slp._search.corpus.corpus import Corpus

                parts = version.prepared["parts"] if version.prepared else None
                version.corpus = Corpus(self.alphabet, self.pool, version.records.lengths, parts)
            return version.corpus

    def seconds_to_save(self) -> float:
        """Return how much of the time so far a prepared file would have saved."""
        if self._loading_seconds is None:
            return 0
        corpus = self._version.corpus
        return self._loading_seconds + (corpus.lasting_seconds if corpus else 0)

    def counted_rows(
        self, patterns: Sequence[Pattern], options: Options
    ) -> tuple[Records, Iterator[tuple[int, Iterable[Batch]]]]:
        """Return the records as they are now, and the rows in parts, each after its number."""
        from pmwed_slp._search.run import Wanted, run

        with self.pool.lock:
            corpus, records = self.corpus(), self.records
        listings = run(corpus, self._adopted(patterns), options, Wanted.ROWS)
        return records, ((sum(listing.counts()), listing.batches()) for listing in listings)

    def rows(self, patterns: Sequence[Pattern], options: Options) -> Iterator[Batch]:
        _, results = self.counted_rows(patterns, options)
        return itertools.chain.from_iterable(rows for _, rows in results)

    def counts(self, patterns: Sequence[Pattern], options: Options) -> list[int]:
        from pmwed_slp._search.run import Wanted, run

        corpus, wanted = self.corpus(), Wanted.PLACES if options.best else Wanted.COUNT
        listings = run(corpus, self._adopted(patterns), options, wanted)
        return [count for listing in listings for count in listing.counts()]

    def starts(self, pattern: Pattern, options: Options) -> dict[str, list[range]]:
        """Return the starts of the hits of one strand, for the records that have any."""
        from pmwed_slp._search.listing.pattern_hits import PatternHits
        from pmwed_slp._search.listing.ranges import ranges_by_record
        from pmwed_slp._search.listing.walks import progressions
        from pmwed_slp._search.run import Wanted, run

        with self.pool.lock:
            corpus, ids = self.corpus(), self._corpus_ids()
        [hits] = run(corpus, self._adopted([pattern]), options, Wanted.PLACES)
        graphs = hits.graphs() if isinstance(hits, PatternHits) else []
        by_record = ranges_by_record(progressions(graphs[0])) if graphs else {}
        return {ids[record]: ranges for record, ranges in by_record.items()}

    def explain(self, patterns: Sequence[Pattern], options: Options) -> list[str]:
        from pmwed_slp._search.run import reasons

        corpus = self.corpus()
        return list(reasons(corpus, self._adopted(patterns), options))

    def gather(self, task: Callable[[Collection, Ints], Any], columns: Ints) -> Any:
        return task(self, np.ascontiguousarray(columns))

    def _corpus_ids(self) -> list[str]:
        return self.records.ids

    def _adopted(self, patterns: Sequence[Pattern]) -> list[Pattern]:
        """The paper's engines compare strings within one grammar."""
        return [
            each
            if isinstance(each.letters, bytes)
            else dataclasses.replace(each, letters=self.fragment(each.letters))
            for each in patterns
        ]


class _Snapshot(Collection):
    def __init__(self, live: Collection) -> None:
        vars(self).update(vars(live))

    def add(self, name: str, text: String) -> None:
        raise TypeError("a snapshot cannot change; add to the collection that it was taken from")


def only(text: _Text, names: Any) -> _Text:
    """Return the records that these names mean, or all for None. See `choice_of`."""
    if names is None:
        return text
    from pmwed_slp._records.choosing import choice_of

    return cast(_Text, text.select(choice_of(text.records, names)))


def load(
    path: Path | Iterable[Path], notify: _Notify | None = None, use_prepared: bool = True
) -> Collection:
    """Open an index file, or several as one. Remarks go to `notify`, or else to the logger."""
    paths = [path] if isinstance(path, str | bytes | os.PathLike) else path
    if not isinstance(paths, Iterable):
        raise UsageError(f"load takes a path or a list of paths, not {type(path).__name__}")
    parts = load_each(paths := list(paths), notify, use_prepared)
    return next(parts) if len(paths) == 1 else Collection.merged(parts)


def load_each(
    paths: Sequence[Path], notify: _Notify | None = None, use_prepared: bool = True
) -> Iterator[Collection]:
    for path in paths:
        if not isinstance(path, str | bytes | os.PathLike):
            yield load(path, notify, use_prepared)
        elif use_prepared and len(paths) <= _MOST_MAPPED:
            yield _mapped_or_decoded(os.fsdecode(path), notify or _log)
        else:
            yield _decoded(os.fsdecode(path))


def _mapped_or_decoded(path: str, notify: _Notify) -> Collection:
    if not (name := prepared.beside(path)):
        started, collection = working_time(), _decoded(path)
        if prepared.can_have_one(path):
            collection._loading_seconds = working_time() - started
        return collection
    try:
        file = prepared.read(name, path, prepared_contents.code_digest())
    except prepared.Unusable as fault:
        collection = _decoded(path)  # first, since the fault may be the index's
        notify(fault.remark(name, path))
        return collection
    collection = Collection.loaded(*prepared_contents.index_in(file), path)
    collection._version.prepared = file
    return collection


def _decoded(path: str) -> Collection:
    from pmwed_slp._store.codec import read_index

    return Collection.loaded(*read_index(path), path)


def _log(remark: str) -> None:
    import logging

    logging.getLogger("pmwed_slp").warning(remark)
