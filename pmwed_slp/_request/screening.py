"""From the settings of `screen` to its rows, matrix and picture."""

import os
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from pmwed_slp._alphabets import as_bytes, as_text, plain_string
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.tables import Table
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._errors import UsageError
from pmwed_slp._output import Writers
from pmwed_slp._primitives.fragment import Fragment
from pmwed_slp._readers.genes import Gene, checked_genes, files_of, read_genes
from pmwed_slp._request.assays import genomes_of, picture_format
from pmwed_slp._request.listener import Advance, Listener, unwatched
from pmwed_slp._request.outputs import Outputs, opened
from pmwed_slp._request.patterns import is_single
from pmwed_slp._request.request import Settings
from pmwed_slp._request.sources import Source
from pmwed_slp._screen.choosing import chosen_rows
from pmwed_slp._screen.finding import find
from pmwed_slp._screen.panel import Panel, panels
from pmwed_slp._screen.scoring import Thresholds
from pmwed_slp._screen.tables import Screened

_QUICK_IDENTITY, _QUICK_COLUMNS = Fraction(87, 100), 64
_SLOW_PAIRS = 10**11  # of a letter of the genes and one of the records


class Screen:
    """Making one checks the settings and reads the genes. No text is read yet."""

    def __init__(
        self, genes: Any, settings: Settings, listener: Listener, outputs: Outputs
    ) -> None:
        self._settings, self._listener = settings, listener
        self._thresholds = Thresholds(_share(settings, "identity"), _share(settings, "coverage"))
        if settings["plot"] is not None and not settings["matrix"]:
            raise UsageError("--plot draws the matrix, so give --matrix too")
        self._picture = None if settings["plot"] is None else picture_format(settings["plot"])
        if settings["matrix"] and settings.get("format") in ("bed", "fasta"):
            raise UsageError("a matrix has no positions or letters; give --format tsv or jsonl")
        self._genes = list(_given_genes(genes, outputs))

    def run(self, source: Source, advance: Advance = unwatched) -> Screened:
        text, listener = source.text(), self._listener
        if text.alphabet.is_text:
            raise UsageError(
                "genes can be screened only in DNA or proteins, and these records are bytes; "
                "if they are sequences, read them with --alphabet dna or protein"
            )
        genes = checked_genes(self._genes, text.alphabet, listener.warn)
        genomes, thresholds = self._genomes(text), self._thresholds
        lengths = np.array([len(gene.letters) for gene in genes])
        self._warn_if_slow(text, lengths.tolist())

        def followed() -> Iterator[Panel]:
            done = 0
            for panel in panels([gene.letters for gene in genes], text.alphabet, thresholds):
                advance(done, len(genes))
                yield panel
                done += len(panel.numbers)

        found = find(text, followed(), self._settings["threads"])
        rows = chosen_rows(found, genomes.of_record, lengths, thresholds, self._settings["all"])
        screened = Screened(text, genomes, [gene.name for gene in genes], lengths, found, rows)
        if self._picture:
            from pmwed_slp._output.heat_map import draw

            with opened(self._settings["plot"]) as stream:
                draw(stream, self._picture, screened.matrix(), float(100 * thresholds.identity))
        return screened

    def table(self, screened: Screened) -> Table:
        return screened.matrix().table() if self._settings["matrix"] else screened.table()

    def writers(self, screened: Screened) -> Writers:
        from pmwed_slp._output import tables

        writers: Writers = {
            "tsv": lambda write: tables.write_table(write, self.table(screened)),
            "jsonl": lambda write: tables.write_json_lines(write, self.table(screened)),
        }
        if not self._settings["matrix"]:
            from pmwed_slp._output import genes

            writers["bed"] = lambda write: genes.write_bed(write, screened, self._listener.warn)
            writers["fasta"] = lambda write: genes.write_fasta(write, screened)
        return writers

    def _genomes(self, text: Searchable) -> Genomes:
        settings, whole = self._settings, text.part_of[0] if text.part_of else text
        if settings["per"] is None and settings["genome_id"] is None:
            if len(set(whole.records.samples)) > 1:
                settings = {**settings, "per": "sample"}
        return genomes_of(text, settings, self._listener)

    def _warn_if_slow(self, text: Searchable, lengths: list[int]) -> None:
        identity, letters = self._thresholds.identity, text.records.lengths.sum(dtype=float)
        short = [it for it in lengths if self._thresholds.fewest_columns(it) < _QUICK_COLUMNS]
        if identity < _QUICK_IDENTITY and sum(lengths) * letters > _SLOW_PAIRS:
            self._listener.warn(
                f"at an identity of {float(100 * identity):g}, a complete search is slow; "
                "a higher --identity or fewer genes make it quicker"
            )
        elif sum(short) * letters > _SLOW_PAIRS:
            self._listener.warn(
                f"a complete search for matches of fewer than {_QUICK_COLUMNS} letters is slow; "
                "a higher --coverage or fewer genes make it quicker"
            )


def _share(settings: Settings, name: str) -> Fraction:
    value = settings[name]
    try:
        percent = Fraction(repr(float(str(value).removesuffix("%"))))
    except ValueError:
        percent = Fraction(-1)
    if not 0 <= percent <= 100:
        raise UsageError(f"--{name} is {value!r}; give a percentage from 0 to 100")
    return percent / 100


def _given_genes(given: Any, outputs: Outputs) -> Iterator[Gene]:
    """Take paths, sequences by name, or Biopython's records. Letters alone name themselves."""
    if hasattr(given, "items"):  # a mapping, or a pandas Series
        yield from (_gene(str(name), each) for name, each in given.items())
        return
    for each in [given] if is_single(given) else given:
        if isinstance(each, os.PathLike) or (isinstance(each, str) and _is_path(each)):
            for path in files_of(os.fsdecode(each)):
                outputs.guard(path)
                yield from read_genes(path)
        else:
            yield _gene(getattr(each, "id", None), each)


def _is_path(text: str) -> bool:
    return not text.isalpha() or os.path.exists(text)


def _gene(name: str | None, given: Any) -> Gene:
    letters = plain_string(given)
    if not isinstance(letters, str | bytes | Fragment):
        raise UsageError(f"a gene must be a string or a file's path, not {type(given).__name__}")
    letters = bytes(letters) if isinstance(letters, Fragment) else as_bytes(letters)
    return Gene(as_text(letters) if name is None else name, letters)
