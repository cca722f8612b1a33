"""The public index: records in one grammar, and the ways to search them."""

import itertools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import BinaryIO, TypeVar

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._costs import Costs
from pmwed_slp._costs.amounts import Amount
from pmwed_slp._errors import DataError, LimitError, UsageError
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._grammar.pool import Handle, Pool
from pmwed_slp._grammar.rules import export_rules
from pmwed_slp._grammar.text import Text
from pmwed_slp._index.fragment import Fragment, folded
from pmwed_slp._index.hits import Hits
from pmwed_slp._index.ranges import ranges_by_record
from pmwed_slp._records import Records
from pmwed_slp._search.answer import ROWS_PER_BATCH, Answer
from pmwed_slp._search.batch import Batch
from pmwed_slp._search.choice import explain
from pmwed_slp._search.corpus import Corpus
from pmwed_slp._search.options import Options
from pmwed_slp._search.query import Query, Wanted
from pmwed_slp._search.run import run
from pmwed_slp._search.walks import progressions
from pmwed_slp._sources import Rules
from pmwed_slp._store.codec import read_index, write_index

Path = str | os.PathLike[str]
Pattern = str | bytes | Fragment
_Named = Iterable[tuple[str, Pattern]]
_Result = TypeVar("_Result")
MOST_HITS = 50_000_000  # in one Hits
_LONGEST_NAME = 10_000  # a longer Fragment is not named by its letters


class Index:
    """Get one from `build`, `load` or `Index.from_sequences`. Any number of threads may use it."""

    _alphabet: str
    _pool: Pool
    _records: Records
    _searched: Corpus | None

    def __init__(self) -> None:
        raise UsageError("get an Index from build, load or Index.from_sequences")

    @classmethod
    def _assemble(
        cls,
        alphabet: str,
        arena: Arena,
        roots: Ints,
        records: Records,
        unchecked: str | None = None,
    ) -> "Index":
        arena.rest()
        new = cls.__new__(cls)
        new._alphabet, new._pool = alphabet, Pool(arena, roots, unchecked)
        new._records, new._searched = records, None
        return new

    @classmethod
    def from_sequences(
        cls, sequences: Mapping[str, str | bytes], alphabet: str | None = None
    ) -> "Index":
        """Compress strings that are in memory, given by name."""
        from pmwed_slp._readers.sequences import from_memory  # a search alone needs no reader

        alphabet, letters, records = from_memory(sequences, alphabet)
        builder = StreamBuilder(arena := Arena())
        builder.feed(letters)
        return cls._assemble(alphabet, arena, builder.finish(), records)

    @classmethod
    def _merge(cls, indexes: Iterable["Index"]) -> "Index":
        arena, roots, records, alphabets, unchecked = Arena(), [], [], [], list[str]()
        for index in indexes:
            alphabets.append(index.alphabet)
            if index.alphabet != alphabets[0]:
                raise DataError(
                    f"one index is {alphabets[0]} and another is {index.alphabet}; "
                    "build them with the same --alphabet"
                )
            with index._pool.lock:
                roots.append(arena.adopt(index._arena.grammar, index._roots))
                records.append(index._records)
                unchecked += filter(None, [index._pool.unchecked])
        if not alphabets:
            raise UsageError("no index was given; give at least one")
        joined = np.concatenate(roots), Records.concatenate(records)
        return cls._assemble(alphabets[0], arena, *joined, " or ".join(unchecked) or None)

    @property
    def alphabet(self) -> str:
        return self._alphabet

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[str]:
        return iter(self._records.ids)

    def __contains__(self, record: object) -> bool:
        return record in self._records

    def __getitem__(self, record: str) -> Fragment:
        number = self._records.number(record)
        return Fragment._of(self.alphabet, self._pool, Handle(int(self._roots[number])))

    def __repr__(self) -> str:
        return f"<Index of {len(self):,} {self.alphabet} record(s)>"

    def fragment(self, text: Pattern) -> Fragment:
        """Return the text, folded, as a Fragment of this index. It is not a record."""
        return Fragment._held_by(self.alphabet, self._pool, text)

    def add(self, name: str, text: Pattern) -> None:
        """Store a string as a new last record."""
        if not isinstance(name, str):
            raise UsageError(f"a record's name must be a str, not {type(name).__name__}")
        fragment = self.fragment(text)
        record = Records.plain([name], [len(fragment)], "memory")
        with self._pool.lock:
            if record.ids[0] in self._records:
                raise UsageError(f"there is a record {record.ids[0]!r} already; use another name")
            self._pool.add_record(fragment._whole())
            self._records, self._searched = Records.concatenate([self._records, record]), None

    def save(self, path: Path) -> None:
        """Write the index. An existing file is replaced only once the new one is whole."""
        from pmwed_slp._store.atomic import replacing

        with replacing(path, overwrite=True) as stream:
            self._write(stream)

    def search(
        self,
        pattern: Pattern,
        k: Amount = 0,
        costs: Costs | None = None,
        strand: str = "both",
        report: str = "loci",
        engine: str = "auto",
        threads: int | None = None,
        best: bool = False,
    ) -> Hits:
        """Return every hit of cost at most k."""
        return self.search_many([pattern], k, costs, strand, report, engine, threads, best)

    def search_many(
        self,
        patterns: Mapping[str, Pattern] | Iterable[Pattern],
        k: Amount = 0,
        costs: Costs | None = None,
        strand: str = "both",
        report: str = "loci",
        engine: str = "auto",
        threads: int | None = None,
        best: bool = False,
    ) -> Hits:
        """Search for several patterns, given by name or named by their letters."""
        if isinstance(patterns, Pattern) or not isinstance(patterns, Iterable):
            raise UsageError('search_many takes patterns by name, like {"N1": "GACC"}')
        named = list(patterns.items() if isinstance(patterns, Mapping) else map(_named, patterns))
        options = Options(k, costs, strand, report, best, engine, threads)
        with self._pool.lock:
            corpus, records = self._corpus(), self._records
        batches, total = list[Batch](), 0
        for count, rows in _run(corpus, named, options, Wanted.ROWS, _counted_rows):
            if (total := total + count) > MOST_HITS:
                raise LimitError(
                    f"there are {total:,} hits or more, and Hits holds at most {MOST_HITS:,}; "
                    "use count (--count) or occurrences, or stream them from the command line"
                )
            batches += rows
        return Hits._of([str(name) for name, _ in named], records, batches)

    def count(
        self,
        pattern: Pattern,
        k: Amount = 0,
        costs: Costs | None = None,
        strand: str = "both",
        report: str = "loci",
        engine: str = "auto",
        threads: int | None = None,
        best: bool = False,
    ) -> int:
        """Return how many hits `search` would give, without listing them."""
        options = Options(k, costs, strand, report, best, engine, threads)
        return self._counts(dict([_named(pattern)]), options)[0]

    def occurrences(
        self,
        pattern: Pattern,
        k: Amount = 0,
        costs: Costs | None = None,
        engine: str = "auto",
        threads: int | None = None,
    ) -> dict[str, list[range]]:
        """Return the hits' starts on the forward strand, for the records that have any."""
        options = Options(k, costs, "+", "starts", False, engine, threads)
        with self._pool.lock:
            corpus, ids = self._corpus(), self._records.ids
        named = [_named(pattern)]
        [graphs] = _run(corpus, named, options, Wanted.PLACES, lambda _, answer: answer.graphs())
        by_record = ranges_by_record(progressions(graphs[0])) if graphs else {}
        return {ids[record]: ranges for record, ranges in by_record.items()}

    # What the command line and the cluster use.

    @property
    def _arena(self) -> Arena:
        return self._pool.arena

    @property
    def _roots(self) -> Ints:
        return self._pool.roots

    def _write(self, stream: BinaryIO, threads: int = 1) -> None:
        with self._pool.lock:
            parts = self._arena.grammar, self._roots, self._records
        write_index(stream, self.alphabet, *parts, threads)

    def _letters(self, record: int, start: int, end: int) -> Bytes:
        return Text(self._arena.grammar, int(self._roots[record])).letters(int(start), int(end))

    def _rules(self) -> Rules:
        return export_rules(self._arena.grammar, self._roots)

    def _fragments(self, rules: Rules) -> list[Fragment]:
        return [
            Fragment._of(self.alphabet, self._pool, each) for each in self._pool.of_rules(rules)
        ]

    def _check_parse(self) -> None:
        self._pool.check_parse()

    def _stream(self, patterns: Mapping[str, Pattern], options: Options) -> Iterator[Batch]:
        results = _run(self._corpus(), patterns.items(), options, Wanted.ROWS, _counted_rows)
        return itertools.chain.from_iterable(rows for _, rows in results)

    def _counts(self, patterns: Mapping[str, Pattern], options: Options) -> list[int]:
        wanted = Wanted.PLACES if options.best else Wanted.COUNT
        return list(
            _run(
                self._corpus(), patterns.items(), options, wanted, lambda _, answer: answer.count()
            )
        )

    def _explain(self, patterns: Mapping[str, Pattern], options: Options) -> list[str]:
        corpus = self._corpus()
        queries = _queries(corpus, patterns.items(), options, Wanted.COUNT)
        return [explain(corpus, query, options.engine) for query in queries]

    def _corpus(self) -> Corpus:
        with self._pool.lock:
            if self._searched is None:
                self._searched = Corpus(self.alphabet, self._pool, self._records.lengths)
            return self._searched


def load(path: Path | Iterable[Path]) -> Index:
    """Open an index file, or several as one index."""
    if isinstance(path, str | bytes | os.PathLike):
        return Index._assemble(*read_index(os.fsdecode(path)), unchecked=os.fsdecode(path))
    if not isinstance(path, Iterable):
        raise UsageError(f"load takes a path or a list of paths, not {type(path).__name__}")
    paths = list(path)
    return load(paths[0]) if len(paths) == 1 else Index._merge(map(load, paths))


def _named(pattern: Pattern) -> tuple[str, Pattern]:
    if isinstance(pattern, Fragment) and len(pattern) > _LONGEST_NAME:
        return repr(pattern), pattern
    is_bytes = isinstance(pattern, bytes | bytearray | memoryview)
    return as_text(bytes(pattern)) if is_bytes else str(pattern), pattern  # type: ignore[arg-type]


def _queries(corpus: Corpus, named: _Named, options: Options, wanted: Wanted) -> list[Query]:
    def letters(pattern: Pattern) -> bytes | Text:
        if isinstance(pattern, Fragment):
            return Fragment._held_by(corpus.alphabet, corpus.pool, pattern)._as_text()
        return folded(pattern, corpus.alphabet)

    return [
        Query.of(corpus, str(name), letters(pattern), options, wanted) for name, pattern in named
    ]


def _run(
    corpus: Corpus,
    named: _Named,
    options: Options,
    wanted: Wanted,
    finish: Callable[[int, Answer], _Result],
) -> Iterator[_Result]:
    return run(corpus, _queries(corpus, named, options, wanted), options, finish)


def _counted_rows(number: int, answer: Answer) -> tuple[int, Iterable[Batch]]:
    """List few rows at once, on the search's own thread, and many as they are read."""
    count, rows = answer.count(), answer.batches(number)
    return count, list(rows) if count <= ROWS_PER_BATCH else rows
