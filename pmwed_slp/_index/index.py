"""The public index. Each search hands its keywords on by name, as `locals()`, to a request."""

import datetime
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, overload

from pmwed_slp._alphabets import AlphabetName, alphabet_named, as_text, plain_string
from pmwed_slp._collection.collection import Collection, Path, Searchable, only
from pmwed_slp._costs import Costs
from pmwed_slp._costs.amounts import Amount
from pmwed_slp._errors import UsageError
from pmwed_slp._files.paths import path_of
from pmwed_slp._index.arguments import Column, K, Names, PamSide, Pattern, Patterns, Per, String
from pmwed_slp._index.docstrings import with_options
from pmwed_slp._index.exports import Destination, writing
from pmwed_slp._index.hits import Hits, all_hits, hits_in_parts
from pmwed_slp._index.tables import MOST_ROWS, Table
from pmwed_slp._primitives.fragment import Fragment
from pmwed_slp._request.answer import Answer
from pmwed_slp._request.budgets import LEFT_OUT
from pmwed_slp._request.listener import LOGGER
from pmwed_slp._request.outputs import Outputs
from pmwed_slp._request.patterns import Objects, is_single
from pmwed_slp._request.request import request_of
from pmwed_slp._request.sources import Preloaded
from pmwed_slp._search.options import EngineName, Report, Strand
from pmwed_slp._threads import new_lock, thread_count

_CHANGING = new_lock()  # `remove` replaces the collection, which must not lose an added record


class Index:
    """Records in one compressed grammar, and the ways to search them.

    Get one from `build`, `load` or `Index.from_sequences`. Any number of threads may use it.
    Iterating gives the records' ids, and `index[id]` a record's letters as a Fragment.

    A pattern is a str, bytes, a Fragment, a Profile, or Biopython's Seq or SeqRecord. Several are
    a mapping or a pandas Series by name, or a list. Remarks go to the logger "pmwed_slp".
    """

    _text: Searchable
    _has_lost_records = False

    def __init__(self) -> None:
        raise UsageError("get an Index from build, load or Index.from_sequences")

    @classmethod
    def _of(cls, text: Searchable) -> "Index":
        new = cls.__new__(cls)
        new._text = text
        return new

    @property
    def _collection(self) -> Collection:
        if not isinstance(self._text, Collection):
            raise UsageError("this index lies on a cluster; for this, load it without a scheduler")
        return self._text

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_text": self._collection}

    @classmethod
    @with_options
    def from_sequences(
        cls,
        sequences: Any,
        alphabet: AlphabetName | None = None,
    ) -> "Index":
        """Compress strings that are in memory: a mapping or Series by name, or SeqRecords."""
        chosen = None if alphabet is None else alphabet_named(alphabet)
        return cls._of(Collection.from_sequences(sequences, chosen))

    @property
    def alphabet(self) -> AlphabetName:
        """Which letters are the same in a search: "dna", "protein" or "bytes"."""
        return self._text.alphabet.name

    @property
    def samples(self) -> dict[str, list[str]]:
        """The ids of the records by their sample, which is the name of the file they came from."""
        records, by_sample = self._text.records, dict[str, list[str]]()
        for sample, record in zip(records.samples, records.ids, strict=True):
            by_sample.setdefault(sample, []).append(record)
        return by_sample

    def __len__(self) -> int:
        return len(self._text.records)

    def __iter__(self) -> Iterator[str]:
        return iter(self._text.records.ids)

    def __contains__(self, record: object) -> bool:
        return record in self._text.records

    def __getitem__(self, record: str) -> Fragment:
        collection = self._collection  # once, since `remove` may replace it
        return collection.record(collection.records.number(record))

    def __repr__(self) -> str:
        return f"<Index of {len(self):,} {self.alphabet} record(s)>"

    def fragment(self, text: String) -> Fragment:
        """Return the text, folded, as a Fragment of this index. It is not a record."""
        return self._collection.fragment(plain_string(text))

    def add(self, name: str, text: String) -> None:
        """Store a string as a new last record."""
        if not isinstance(name, str):
            raise UsageError(f"a record's name must be a str, not {type(name).__name__}")
        with _CHANGING:
            self._collection.add(name, plain_string(text))

    def select(self, names: Names) -> "Index":
        """Return a view of some records, with the ids and the rows that they have here.

        It shares this index's tables, and does not follow its later changes.

        names
            A record's id or a sample, or a list of them. "@FILE" stands for the names in that file.
        """
        return Index._of(only(Preloaded(self._text).text(), [names] if names is None else names))

    def remove(self, names: Names) -> None:
        """Take records or samples out, as `select` names them. Other records' ids may change."""
        from pmwed_slp._collection import removing

        names = list(names) if isinstance(names, Iterator) else names  # not under the lock
        with _CHANGING:
            old = self._collection
            if old.part_of:
                raise UsageError("a selection cannot change; select fewer records instead")
            removed = removing.named(old.records, names)
            rest, self._has_lost_records = removing.without(old, removed), True
            self._text = rest
        removing.report_removal(old.records, removed, rest.records, LOGGER.inform, LOGGER.warn)

    @overload
    def extract(self, region: str) -> str: ...
    @overload
    def extract(self, *, region_file: Path, stranded: bool = False) -> dict[str, str]: ...
    @overload
    def extract(self, *, to: Path, force: bool = False, threads: int | None = None) -> None: ...
    @with_options
    def extract(
        self,
        region: str | None = None,
        *,
        region_file: Path | None = None,
        stranded: bool = False,
        to: Path | None = None,
        force: bool = False,
        threads: int | None = None,
    ) -> str | dict[str, str] | None:
        """Return letters as they were given, with their case and their U; or write the files back.

        region
            A record's id, or "id:from-to", counted from 1 and inclusive, as in samtools.
        region_file
            In its place: a file with a region on each line, or BED. The letters come by region.
        stranded
            Reverse and complement that file's BED rows on the - strand.
        to
            In place of both: the folder to which each file is written back, under its path.
        force
            Replace the files that exist there.
        """
        from pmwed_slp._collection import extracting

        text = self._collection.snapshot()
        if [region, region_file, to].count(None) != 2 or (stranded and region_file is None):
            raise UsageError("give either a region, region_file (which may be stranded), or to")
        if to is not None:
            from pmwed_slp._collection.restoring import restore

            restore(text, path_of(to, "to"), force, LOGGER.warn, thread_count(threads))
            return None
        if region_file is not None:
            found = extracting.letters_by_header(
                text, path_of(region_file, "region_file"), stranded
            )
            return {header: as_text(letters) for header, letters in found.items()}
        if not isinstance(region, str):
            raise UsageError(f'a region is a str such as "a:101-120", not {type(region).__name__}')
        record, start, end, *_ = extracting.parse_region(region, text.records)
        letters = text.letters(record, start, end)
        return as_text(text.records.layout(record).respell(letters, start).tobytes())

    def save(self, path: Path) -> None:
        """Write the index. An existing file is replaced only once the new one is whole.

        After `remove`, PATH.prepared is deleted, since it may hold the removed records.
        """
        if self._has_lost_records and os.path.isfile(path):
            from pmwed_slp._collection.preparing import without_prepared
            from pmwed_slp._store.atomic import locked

            with locked(path), without_prepared(os.fsdecode(path)):
                self._collection.save(path)
        else:
            self._collection.save(path)

    def export(self, path: Destination) -> None:
        """Write the grammar as .slp text, which `build` reads back."""
        from pmwed_slp._readers.grammars.slp import write_slp

        text = self._collection.snapshot()
        with writing(path) as stream:
            write_slp(stream, text.alphabet, text.rules(), text.records.ids)

    @with_options
    def search(
        self,
        pattern: Patterns,
        k: K = LEFT_OUT,
        costs: Costs | None = None,
        strand: Strand = "both",
        report: Report = "loci",
        engine: EngineName = "auto",
        threads: int | None = None,
        best: bool = False,
        circular: bool = False,
        overhang: Amount | None = None,
        *,
        three_prime: int | str | None = None,
        five_prime: int | str | None = None,
        pam: str | None = None,
        pam_side: PamSide | None = None,
        p_value: Amount | None = None,
        explain: bool = False,
        max_mismatches: int | None = None,
        max_gaps: int | None = None,
        min_overlap: int | None = None,
        flank: int | None = None,
    ) -> Hits:
        """Return every hit that costs at most k."""
        return all_hits(self._answer(pattern, locals()))

    @with_options
    def search_many(
        self,
        patterns: Mapping[str, Pattern] | Iterable[Pattern],
        k: K = LEFT_OUT,
        costs: Costs | None = None,
        strand: Strand = "both",
        report: Report = "loci",
        engine: EngineName = "auto",
        threads: int | None = None,
        best: bool = False,
        circular: bool = False,
        overhang: Amount | None = None,
        *,
        three_prime: int | str | None = None,
        five_prime: int | str | None = None,
        pam: str | None = None,
        pam_side: PamSide | None = None,
        p_value: Amount | None = None,
        explain: bool = False,
        max_mismatches: int | None = None,
        max_gaps: int | None = None,
        min_overlap: int | None = None,
        flank: int | None = None,
    ) -> Hits:
        """Search for several patterns, given by name or named by their letters."""
        if is_single(patterns):
            raise UsageError('search_many takes patterns by name, like {"N1": "GACC"}')
        return all_hits(self._answer(patterns, locals()))

    @with_options
    def batches(
        self,
        patterns: Patterns,
        k: K = LEFT_OUT,
        costs: Costs | None = None,
        strand: Strand = "both",
        report: Report = "loci",
        engine: EngineName = "auto",
        threads: int | None = None,
        best: bool = False,
        circular: bool = False,
        overhang: Amount | None = None,
        *,
        three_prime: int | str | None = None,
        five_prime: int | str | None = None,
        pam: str | None = None,
        pam_side: PamSide | None = None,
        p_value: Amount | None = None,
        explain: bool = False,
        max_mismatches: int | None = None,
        max_gaps: int | None = None,
        min_overlap: int | None = None,
        flank: int | None = None,
    ) -> Iterator[Hits]:
        """Yield the rows of `search` in order, some at a time, in bounded memory."""
        return hits_in_parts(self._answer(patterns, locals()))

    @with_options
    def count(
        self,
        pattern: Patterns,
        k: K = LEFT_OUT,
        costs: Costs | None = None,
        strand: Strand = "both",
        report: Report = "loci",
        engine: EngineName = "auto",
        threads: int | None = None,
        best: bool = False,
        circular: bool = False,
        overhang: Amount | None = None,
        *,
        three_prime: int | str | None = None,
        five_prime: int | str | None = None,
        pam: str | None = None,
        pam_side: PamSide | None = None,
        p_value: Amount | None = None,
        explain: bool = False,
        max_mismatches: int | None = None,
        max_gaps: int | None = None,
        min_overlap: int | None = None,
    ) -> int:
        """Return how many hits `search` would give, without listing them."""
        return sum(self._answer(pattern, locals()).counts())

    @with_options
    def occurrences(
        self,
        pattern: Pattern,
        k: K = LEFT_OUT,
        costs: Costs | None = None,
        engine: EngineName = "auto",
        threads: int | None = None,
        *,
        max_mismatches: int | None = None,
        max_gaps: int | None = None,
    ) -> dict[str, list[range]]:
        """Return the hits' starts on the forward strand, for the records that have any."""
        if not is_single(pattern):
            raise UsageError("occurrences takes one pattern; call it for each")
        answer = self._answer(pattern, locals() | {"strand": "+", "report": "starts"})
        return self._collection.starts(answer.patterns[0], answer.options)

    @with_options
    def variants(
        self,
        patterns: Patterns,
        k: K = LEFT_OUT,
        costs: Costs | None = None,
        *,
        per: Per = "record",
        missing: bool = False,
        strand: Strand = "both",
        threads: int | None = None,
        circular: bool = False,
        overhang: Amount | None = None,
        three_prime: int | str | None = None,
        five_prime: int | str | None = None,
        pam: str | None = None,
        pam_side: PamSide | None = None,
        p_value: Amount | None = None,
        engine: EngineName = "auto",
        explain: bool = False,
        plot: Path | None = None,
        max_mismatches: int | None = None,
        max_gaps: int | None = None,
        min_overlap: int | None = None,
        genome_id: str | None = None,
    ) -> Table:
        """Count the genomes by what is at each pattern's site."""
        settings = _settings(locals(), "plot")
        from pmwed_slp._request.assays import Variants  # a search needs none of it

        request = request_of(Objects(patterns, strict=True), settings, LOGGER)
        return Table._of(Variants(Preloaded(self._text), request, settings).table())

    @with_options
    def pcr(
        self,
        forward: Patterns | None = None,
        reverse: Patterns | None = None,
        probe: Patterns | None = None,
        k: K = LEFT_OUT,
        costs: Costs | None = None,
        max_length: int = 4000,
        circular: bool = False,
        *,
        file: Path | None = None,
        threads: int | None = None,
        column: Column | Sequence[Column] | None = None,
        name_column: Column | None = None,
        reference: Path | None = None,
        three_prime: int | str | None = None,
        five_prime: int | str | None = None,
        engine: EngineName = "auto",
        explain: bool = False,
        max_mismatches: int | None = None,
        max_gaps: int | None = None,
        probe_k: K = None,
        multiplex: bool = False,
    ) -> Table:
        """Return the products of these oligos, or of the assays in a file."""
        settings = _settings(locals())
        from pmwed_slp._assay.tables import products_table
        from pmwed_slp._request.assays import open_reaction, product_writers
        from pmwed_slp._request.oligos import GivenAssays

        request = request_of(GivenAssays(settings), settings, LOGGER)
        pcr = open_reaction(Preloaded(self._text), request, settings)
        return Table._of(products_table(pcr), product_writers(pcr, LOGGER))

    @with_options
    def assay(
        self,
        forward: Patterns | None = None,
        reverse: Patterns | None = None,
        probe: Patterns | None = None,
        k: K = LEFT_OUT,
        costs: Costs | None = None,
        max_length: int = 4000,
        circular: bool = False,
        *,
        file: Path | None = None,
        per: Per = "record",
        metadata: Path | None = None,
        key: str | None = None,
        group: str | None = None,
        genomes: bool = False,
        threads: int | None = None,
        column: Column | Sequence[Column] | None = None,
        name_column: Column | None = None,
        reference: Path | None = None,
        three_prime: int | str | None = None,
        five_prime: int | str | None = None,
        engine: EngineName = "auto",
        explain: bool = False,
        date: str | None = None,
        html: Path | None = None,
        max_mismatches: int | None = None,
        max_gaps: int | None = None,
        probe_k: K = None,
        where: str | Sequence[str] | Mapping[str, str | Sequence[str]] | None = None,
        since: str | datetime.date | None = None,
        genome_id: str | None = None,
        json: Path | None = None,
        target: str | Sequence[str] | None = None,
        multiplex: bool = False,
        fail_on: str | None = None,
    ) -> Table:
        """Count the genomes by group and verdict: perfect, mismatched, unknown or failed."""
        settings = _settings(locals(), "html", "json")
        from pmwed_slp._request.assays import Verdicts
        from pmwed_slp._request.oligos import GivenAssays

        request = request_of(GivenAssays(settings), settings, LOGGER)
        verdicts = Verdicts(Preloaded(self._text), request, settings)
        table = Table._of(verdicts.table())
        verdicts.check_standings()
        return table

    @with_options
    def grep(
        self,
        pattern: str | bytes | Iterable[str | bytes],
        k: Amount = 0,
        costs: Costs | None = None,
        ignore_case: bool = False,
        word: bool = False,
    ) -> Table:
        """Return the lines that have a fragment within k of the pattern, or of one in a list.

        Letters are the characters of UTF-8. The columns are `path`, `line_number` from 1, `line`,
        and the `start`, `end` and `cost` of the line's best fragment, in characters.
        """
        from pmwed_slp._request.grep import lines_table, matcher_for

        matcher = matcher_for(pattern, k, costs, ignore_case, word)
        return Table._of(lines_table(Preloaded(self._text).text(), matcher, MOST_ROWS))

    @with_options
    def screen(
        self,
        genes: Path | Patterns,
        identity: float = 90,
        coverage: float = 60,
        *,
        all: bool = False,
        matrix: bool = False,
        plot: Path | None = None,
        per: Per | None = None,
        genome_id: str | None = None,
        threads: int | None = None,
    ) -> Table:
        """Return the genes that the genomes have, with each locus's best allele.

        A genome is a sample if there are several, and else a record.
        """
        settings = _settings(locals(), "plot")
        from pmwed_slp._request.screening import Screen

        asked = Screen(genes, settings, LOGGER, Outputs(settings["plot"]))
        screened = asked.run(Preloaded(self._text))
        return Table._of(asked.table(screened), asked.writers(screened))

    def _answer(self, patterns: Any, settings: dict[str, Any]) -> Answer:
        return Preloaded(self._text).search(request_of(Objects(patterns), settings, LOGGER))


def _settings(arguments: dict[str, Any], *outputs: str) -> dict[str, Any]:
    """`outputs` name the keywords that take a file to be written."""
    settings = {name: value for name, value in arguments.items() if name != "self"}
    if paths := {it: path_of(settings[it], it) for it in outputs if settings[it] is not None}:
        settings |= paths
        Outputs(*paths.values()).check_inputs([], settings)
    return settings
