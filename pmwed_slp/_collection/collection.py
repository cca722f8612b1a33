"""Records in one grammar, and the ways to search them. The public `Index` is a front for this."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import BinaryIO, Protocol

import numpy as np

from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._costs.profile import Profile
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._grammar.pool import Handle, Pool
from pmwed_slp._grammar.rules import export_rules
from pmwed_slp._grammar.text import Text
from pmwed_slp._primitives.fragment import Fragment, folded
from pmwed_slp._records import Records
from pmwed_slp._records.growing import with_record
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.listing.batch import Batch
from pmwed_slp._search.listing.pattern_hits import PatternHits
from pmwed_slp._search.listing.ranges import ranges_by_record
from pmwed_slp._search.listing.walks import progressions
from pmwed_slp._search.options import Options
from pmwed_slp._search.panel import Folded
from pmwed_slp._search.query import Wanted
from pmwed_slp._search.run import reasons, run
from pmwed_slp._sources import Rules
from pmwed_slp._store.codec import read_index, write_index

Path = str | os.PathLike[str]
String = str | bytes | Fragment
Pattern = String | Profile
_Named = Iterable[tuple[str, Pattern]]


class Searchable(Protocol):
    """What a command needs of the text that it searches, be that here or on a cluster."""

    alphabet: str
    records: Records

    def fragments(self, rules: Rules) -> list[Fragment]:
        """Return the strings of a grammar, to serve as patterns."""

    def rows(self, patterns: Mapping[str, Pattern], options: Options) -> Iterator[Batch]:
        """Return the hits in output order."""

    def counts(self, patterns: Mapping[str, Pattern], options: Options) -> list[int]:
        """Return the number of rows of each pattern."""

    def explain(self, patterns: Mapping[str, Pattern], options: Options) -> list[str]:
        """Say for each pattern which engine serves it, and why."""

    def gather(self, task: Callable[["Collection", Ints], Ints], columns: Ints) -> Ints:
        """Run a task where the records of `columns[0]` lie, and join its results in their order."""


class Collection:
    """Any number of threads may use it."""

    def __init__(
        self,
        alphabet: str,
        arena: Arena,
        roots: Ints,
        records: Records,
        unchecked: str | None = None,
    ) -> None:
        arena.rest()
        self.alphabet, self.pool, self.records = alphabet, Pool(arena, roots, unchecked), records
        self._corpus: Corpus | None = None

    def __reduce__(self) -> tuple[type["Collection"], tuple[object, ...]]:
        with self.pool.lock:
            grammar = self.pool.frozen_records()
            return Collection, (self.alphabet, *grammar, self.records, self.pool.unchecked)

    @classmethod
    def from_sequences(
        cls, sequences: Mapping[str, str | bytes], alphabet: str | None = None
    ) -> "Collection":
        from pmwed_slp._readers.sequences.reader import from_memory  # a search needs no reader

        alphabet, letters, records = from_memory(sequences, alphabet)
        builder = StreamBuilder(arena := Arena())
        builder.feed(letters)
        return cls(alphabet, arena, builder.finish(), records)

    @classmethod
    def merged(cls, parts: Iterable["Collection"]) -> "Collection":
        arena, roots, records, alphabets, unchecked = Arena(), [], [], [], list[str]()
        for part in parts:
            alphabets.append(part.alphabet)
            if part.alphabet != alphabets[0]:
                raise DataError(
                    f"one index is {alphabets[0]} and another is {part.alphabet}; "
                    "build them with the same --alphabet"
                )
            with part.pool.lock:
                roots.append(arena.adopt(part.arena.grammar, part.roots))
                records.append(part.records)
                unchecked += filter(None, [part.pool.unchecked])
        if not alphabets:
            raise UsageError("no index was given; give at least one")
        joined = np.concatenate(roots), Records.concatenate(records)
        return cls(alphabets[0], arena, *joined, " or ".join(unchecked) or None)

    @property
    def arena(self) -> Arena:
        return self.pool.arena

    @property
    def roots(self) -> Ints:
        return self.pool.roots

    def record(self, number: int) -> Fragment:
        return Fragment._of(self.alphabet, self.pool, Handle(int(self.roots[number])))

    def letters(self, record: int, start: int, end: int) -> Bytes:
        return Text(self.arena.grammar, int(self.roots[record])).letters(int(start), int(end))

    def fragment(self, text: String) -> Fragment:
        return Fragment._held_by(self.alphabet, self.pool, text)

    def fragments(self, rules: Rules) -> list[Fragment]:
        return [Fragment._of(self.alphabet, self.pool, each) for each in self.pool.of_rules(rules)]

    def rules(self) -> Rules:
        return export_rules(self.arena.grammar, self.roots)

    def check_parse(self) -> None:
        self.pool.check_parse()

    def add(self, name: str, text: String) -> None:
        fragment = self.fragment(text)
        record = Records.plain([name], [len(fragment)], "memory")
        with self.pool.lock:
            if record.ids[0] in self.records:
                raise UsageError(f"there is a record {record.ids[0]!r} already; use another name")
            self.pool.add_record(fragment._whole())
            self.records, self._corpus = with_record(self.records, name, len(fragment)), None

    def write(self, stream: BinaryIO, threads: int = 1) -> None:
        with self.pool.lock:
            parts = self.arena.grammar, self.roots, self.records
        write_index(stream, self.alphabet, *parts, threads)

    def save(self, path: Path) -> None:
        from pmwed_slp._store.atomic import replacing

        with replacing(path, overwrite=True) as stream:
            self.write(stream)

    def corpus(self) -> Corpus:
        with self.pool.lock:
            if self._corpus is None:
                self._corpus = Corpus(self.alphabet, self.pool, self.records.lengths)
            return self._corpus

    def counted_rows(
        self, named: _Named, options: Options
    ) -> tuple[Records, Iterator[tuple[int, Iterable[Batch]]]]:
        """Return the records as they are now, and the rows in parts, each after its number."""
        with self.pool.lock:
            corpus, records = self.corpus(), self.records
        listings = run(corpus, *_folded(corpus, named), options, Wanted.ROWS)
        return records, ((sum(listing.counts()), listing.batches()) for listing in listings)

    def rows(self, patterns: Mapping[str, Pattern], options: Options) -> Iterator[Batch]:
        _, results = self.counted_rows(patterns.items(), options)
        return itertools.chain.from_iterable(rows for _, rows in results)

    def counts(self, patterns: Mapping[str, Pattern], options: Options) -> list[int]:
        corpus, wanted = self.corpus(), Wanted.PLACES if options.best else Wanted.COUNT
        listings = run(corpus, *_folded(corpus, patterns.items()), options, wanted)
        return [count for listing in listings for count in listing.counts()]

    def starts(self, name: str, pattern: Pattern, options: Options) -> dict[str, list[range]]:
        """Return the starts of the hits of one strand, for the records that have any."""
        with self.pool.lock:
            corpus, ids = self.corpus(), self.records.ids
        [hits] = run(corpus, *_folded(corpus, [(name, pattern)]), options, Wanted.PLACES)
        graphs = hits.graphs() if isinstance(hits, PatternHits) else []
        by_record = ranges_by_record(progressions(graphs[0])) if graphs else {}
        return {ids[record]: ranges for record, ranges in by_record.items()}

    def explain(self, patterns: Mapping[str, Pattern], options: Options) -> list[str]:
        corpus = self.corpus()
        return list(reasons(corpus, *_folded(corpus, patterns.items()), options))

    def gather(self, task: Callable[["Collection", Ints], Ints], columns: Ints) -> Ints:
        return task(self, np.ascontiguousarray(columns))


def load(path: Path | Iterable[Path]) -> Collection:
    """Open an index file, or several as one."""
    if isinstance(path, str | bytes | os.PathLike):
        return Collection(*read_index(os.fsdecode(path)), unchecked=os.fsdecode(path))
    if not isinstance(path, Iterable):
        raise UsageError(f"load takes a path or a list of paths, not {type(path).__name__}")
    paths = list(path)
    return load(paths[0]) if len(paths) == 1 else Collection.merged(map(load, paths))


def _folded(corpus: Corpus, named: _Named) -> tuple[list[str], list[Folded]]:
    names, patterns = list[str](), list[Folded]()
    for name, pattern in named:
        names.append(str(name))
        if isinstance(pattern, Fragment):
            patterns.append(Fragment._held_by(corpus.alphabet, corpus.pool, pattern)._as_text())
        elif isinstance(pattern, Profile):
            patterns.append(pattern._folded(corpus.alphabet))
        else:
            letters = folded(pattern, corpus.alphabet)
            patterns.append(pattern if type(pattern) is bytes and pattern == letters else letters)
    return names, patterns
