"""The public index: records in one grammar, and the ways to search them."""

from collections.abc import Iterable, Iterator, Mapping

from pmwed_slp._alphabets import Alphabet, alphabet_named
from pmwed_slp._collection.collection import Collection, Path, String
from pmwed_slp._collection.collection import load as load_collection
from pmwed_slp._costs import Costs
from pmwed_slp._costs.amounts import Amount
from pmwed_slp._errors import UsageError
from pmwed_slp._index.given import Pattern, all_named, named, warn_of_signs
from pmwed_slp._index.hits import Hits
from pmwed_slp._index.tables import Table
from pmwed_slp._primitives.fragment import Fragment
from pmwed_slp._search.listing.batch import Batch, too_many_hits
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern as Folded

MOST_HITS = 50_000_000  # in one Hits
_Oligos = Pattern | list[Pattern] | None


class Index:
    """Get one from `build`, `load` or `Index.from_sequences`. Any number of threads may use it."""

    _collection: Collection

    def __init__(self) -> None:
        raise UsageError("get an Index from build, load or Index.from_sequences")

    @classmethod
    def _of(cls, collection: Collection) -> "Index":
        new = cls.__new__(cls)
        new._collection = collection
        return new

    @classmethod
    def from_sequences(
        cls, sequences: Mapping[str, str | bytes], alphabet: str | None = None
    ) -> "Index":
        """Compress strings that are in memory, given by name."""
        return cls._of(Collection.from_sequences(sequences, _named(alphabet)))

    @property
    def alphabet(self) -> str:
        return self._collection.alphabet.name

    def __len__(self) -> int:
        return len(self._collection.records)

    def __iter__(self) -> Iterator[str]:
        return iter(self._collection.records.ids)

    def __contains__(self, record: object) -> bool:
        return record in self._collection.records

    def __getitem__(self, record: str) -> Fragment:
        return self._collection.record(self._collection.records.number(record))

    def __repr__(self) -> str:
        return f"<Index of {len(self):,} {self.alphabet} record(s)>"

    def fragment(self, text: String) -> Fragment:
        """Return the text, folded, as a Fragment of this index. It is not a record."""
        return self._collection.fragment(text)

    def add(self, name: str, text: String) -> None:
        """Store a string as a new last record."""
        if not isinstance(name, str):
            raise UsageError(f"a record's name must be a str, not {type(name).__name__}")
        self._collection.add(name, text)

    def save(self, path: Path) -> None:
        """Write the index. An existing file is replaced only once the new one is whole."""
        self._collection.save(path)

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
        circular: bool = False,
        overhang: Amount | None = None,
    ) -> Hits:
        """Return every hit of cost at most k."""
        options = k, costs, strand, report, engine, threads, best, circular, overhang
        return self.search_many([pattern], *options)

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
        circular: bool = False,
        overhang: Amount | None = None,
    ) -> Hits:
        """Search for several patterns, given by name or named by their letters."""
        if isinstance(patterns, Pattern) or not isinstance(patterns, Iterable):
            raise UsageError('search_many takes patterns by name, like {"N1": "GACC"}')
        options = Options(k, costs, strand, report, best, engine, threads, circular, overhang)
        return _hits(self._collection, all_named(patterns), options)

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
        circular: bool = False,
        overhang: Amount | None = None,
    ) -> int:
        """Return how many hits `search` would give, without listing them."""
        options = Options(k, costs, strand, report, best, engine, threads, circular, overhang)
        warn_of_signs(given := [named(pattern)], self._collection.alphabet)
        return self._collection.counts([Folded.of(*given[0], self._collection.alphabet)], options)[
            0
        ]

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
        warn_of_signs([given := named(pattern)], self._collection.alphabet)
        return self._collection.starts(Folded.of(*given, self._collection.alphabet), options)

    def variants(
        self,
        patterns: Pattern | Mapping[str, Pattern] | Iterable[Pattern],
        k: Amount = 0,
        costs: Costs | None = None,
        *,
        per: str = "record",
        missing: bool = False,
        strand: str = "both",
        threads: int | None = None,
        circular: bool = False,
        overhang: Amount | None = None,
    ) -> Table:
        """Count the genomes by what is at each pattern's site, or list those `missing` a hit."""
        from pmwed_slp._index import assays  # a search needs none of it

        options = Options(k, costs, strand, threads=threads, circular=circular, overhang=overhang)
        return assays.variants(self._collection, all_named(patterns), options, per, missing)

    def pcr(
        self,
        forward: _Oligos = None,
        reverse: _Oligos = None,
        probe: _Oligos = None,
        k: Amount = 0,
        costs: Costs | None = None,
        max_length: int = 4000,
        circular: bool = False,
        *,
        file: Path | None = None,
        threads: int | None = None,
    ) -> Table:
        """Return the products of these oligos, or of the assays in a file."""
        from pmwed_slp._index import assays

        options = Options(k, costs, threads=threads, circular=circular)
        oligos = forward, reverse, probe
        return assays.products(assays.pcr_of(self._collection, oligos, file, options, max_length))

    def assay(
        self,
        forward: _Oligos = None,
        reverse: _Oligos = None,
        probe: _Oligos = None,
        k: Amount = 0,
        costs: Costs | None = None,
        max_length: int = 4000,
        circular: bool = False,
        *,
        file: Path | None = None,
        per: str = "record",
        metadata: Path | None = None,
        key: str | None = None,
        group: str | None = None,
        genomes: bool = False,
        threads: int | None = None,
    ) -> Table:
        """Count the genomes by group and verdict, or list the verdicts of all `genomes`."""
        from pmwed_slp._index import assays

        options = Options(k, costs, threads=threads, circular=circular)
        oligos = forward, reverse, probe
        pcr = assays.pcr_of(self._collection, oligos, file, options, max_length)
        return assays.verdicts(pcr, per, metadata, (key, group), genomes)


def build(paths: Path | Iterable[Path], alphabet: str | None = None) -> Index:
    """Compress one path or a list of them into an index.

    A path is FASTA, FASTQ, GenBank, EMBL, 2bit, GFA, a grammar or any other file, plain or
    compressed; a folder, an archive or a list of such files; or "-" for standard input. The
    alphabet is "dna", "protein" or "bytes", and is detected unless given. Remarks on the input go
    to the logger "pmwed_slp".
    """
    from pmwed_slp._collection.building import build_collection  # a search needs no reader

    return Index._of(build_collection(paths, _named(alphabet)))


def load(path: Path | Iterable[Path]) -> Index:
    """Open an index file, or several as one index."""
    return Index._of(load_collection(path))


def search(
    path: Path | Iterable[Path],
    pattern: Pattern | Mapping[str, Pattern] | Iterable[Pattern],
    k: Amount = 0,
    costs: Costs | None = None,
    strand: str = "both",
    report: str = "loci",
    engine: str = "auto",
    threads: int | None = None,
    best: bool = False,
    circular: bool = False,
    overhang: Amount | None = None,
    *,
    alphabet: str | None = None,
) -> Hits:
    """Return the hits that an index of these files would give, but read them where they lie.

    The paths are those of `build`, or else of `load`. Several patterns are given as to
    `Index.search_many`.
    """
    from pmwed_slp._index.files import searched  # a search of an index needs no reader

    given = all_named(pattern)
    options = Options(k, costs, strand, report, best, engine, threads, circular, overhang)
    found = searched(path, _named(alphabet), given, options, MOST_HITS)
    return found if isinstance(found, Hits) else _hits(found, given, options)


def _named(alphabet: str | None) -> Alphabet | None:
    return None if alphabet is None else alphabet_named(alphabet)


def _hits(collection: Collection, given: list[tuple[str, Pattern]], options: Options) -> Hits:
    warn_of_signs(given, collection.alphabet)
    patterns = [Folded.of(str(name), it, collection.alphabet) for name, it in given]
    records, results = collection.counted_rows(patterns, options)
    batches, total = list[Batch](), 0
    for count, rows in results:
        if (total := total + count) > MOST_HITS:
            raise too_many_hits(total, MOST_HITS)
        batches += rows
    return Hits._of([str(name) for name, _ in given], records, batches)
