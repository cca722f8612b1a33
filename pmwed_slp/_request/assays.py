"""From a request to the tables of variants, pcr and assay.

A table's rows are made as they are read. Its picture or page is written after the last of them.
"""

import importlib.util
import os
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pmwed_slp._arrays import Bools
from pmwed_slp._assay import tables
from pmwed_slp._assay.assessment import assessment, surveys
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.multiplex import Multiplex
from pmwed_slp._assay.pcr import Pcr, check_dna, patterns_of
from pmwed_slp._assay.segments import segments_pattern
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._errors import Error, UsageError
from pmwed_slp._files.paths import path_of
from pmwed_slp._output import Write
from pmwed_slp._request import patterns
from pmwed_slp._request.listener import Advance, Listener, unwatched
from pmwed_slp._request.oligos import GivenAssays
from pmwed_slp._request.outputs import opened
from pmwed_slp._request.request import Given, Request, Settings
from pmwed_slp._request.sources import Source, explained
from pmwed_slp._streaming import Needs

if TYPE_CHECKING:
    from pmwed_slp._assay.study import Study

# The settings that a report states in words, or that do not bear on its verdicts.
_NOT_STATED = """
indexes file k probe_k max_length threads explain engine scheduler per metadata key group date
genomes html
""".split()
_MOST_FILES_NAMED = 10
_MOST_LETTERS_JUDGED = 1 << 40


class Variants:
    def __init__(
        self, source: Source, request: Request[patterns.GivenPatterns], settings: Settings
    ) -> None:
        self._request, self._settings = request, settings
        self._picture = None if settings["plot"] is None else _picture_format(settings["plot"])
        text, is_chosen = _whole_of(source.text())
        self._text = text
        self._patterns = patterns.patterns_of(request, text.alphabet, text, needs_k=True)
        explained(request, text, self._patterns)
        self._genomes, self._is_reported = _genomes(text, is_chosen, settings, request.listener)

    def table(self, advance: Advance = unwatched) -> tables.Table:
        tabulate = tables.missing_table if self._settings["missing"] else tables.variants_table
        return tabulate(self._surveys(advance))

    def _surveys(self, advance: Advance) -> Iterator[Any]:
        options, to_draw = self._request.options, []
        is_strict = self._request.ends.weighs_three_prime
        found = surveys(self._text, self._genomes, self._patterns, options, is_strict)
        for done, whole in enumerate(found):
            survey = whole.chosen(self._is_reported)
            advance(done, len(self._patterns))
            if self._picture:
                to_draw.append(assessment(survey, with_edits=True))
            yield survey
        if self._picture:
            from pmwed_slp._output.plot import draw

            p_value = self._settings["p_value"]
            k = _shown_k(self._request) if p_value is None else f"k for p = {p_value}"
            with opened(self._settings["plot"]) as stream:
                draw(stream, self._picture, to_draw, k)


def open_pcr(source: Source, request: Request[GivenAssays], max_length: int) -> Pcr:
    return _pcr(source.text(Needs(matches=False)), request, max_length)


def _pcr(text: Searchable, request: Request[GivenAssays], max_length: int) -> Pcr:
    check_dna(text.alphabet)
    assays = request.given.read(request.ends, request.k, request.listener)
    explained(request, text, patterns_of(assays))
    return Pcr(
        text,
        assays,
        request.options,
        max_length,
        request.listener.warn,
        gapless_first=request.ends.weighs_three_prime,
    )


def open_reaction(
    source: Source, request: Request[GivenAssays], settings: Settings
) -> Pcr | Multiplex:
    pcr = open_pcr(source, request, settings["max_length"])
    return Multiplex(pcr) if settings["multiplex"] else pcr


def write_amplified(
    write: Write,
    pcr: Pcr | Multiplex,
    format: str,
    listener: Listener,
    advance: Advance = unwatched,
) -> None:
    from pmwed_slp._output.products import Amplified, write_products

    def followed() -> Iterator[Any]:
        for assay, products in pcr.products():
            advance(assay, len(pcr.names))
            yield assay, products

    names, texts = pcr.names, pcr.texts
    amplified = Amplified(names, texts.searched.records, followed(), texts.in_parts, texts.circular)
    write_products(write, amplified, format, listener.warn)


class Verdicts:
    def __init__(self, source: Source, request: Request[GivenAssays], settings: Settings) -> None:
        from pmwed_slp._assay.study import Study, check_columns
        from pmwed_slp._readers.metadata.conditions import Conditions

        self._settings, self._k = settings, _shown_k(request)
        if request.given.probe_k.is_given:
            self._k += f" ({request.given.probe_k} for probes)"
        path, key, group, date = (settings[name] for name in ("metadata", "key", "group", "date"))
        path = None if path is None else path_of(path, "metadata")
        check_columns(path, key, group, date, "--")
        conditions = Conditions.of(settings["where"], settings["since"], path is not None)
        text, is_chosen = _whole_of(source.text(Needs(matches=settings["html"] is not None)))
        pcr, warn = _pcr(text, request, settings["max_length"]), request.listener.warn
        genomes, is_reported = _genomes(text, is_chosen, settings, request.listener)
        self._study = Study(pcr, genomes, path, key, group, date, warn, is_reported, conditions)

    def table(self, advance: Advance = unwatched) -> tables.Table:
        return self._study.table(self._outcomes(advance), self._settings["genomes"])

    def _outcomes(self, advance: Advance) -> Iterator[Any]:
        study, html, summaries = self._study, self._settings["html"], []
        for done, outcome in enumerate(study.outcomes()):
            advance(done, len(study.pcr.assays))
            if html is not None:
                summaries.append(study.summary(outcome))
            yield outcome
        if html is not None:
            from pmwed_slp._output.page import write_page

            title, stated = (
                study.metadata and study.metadata.group,
                _stated(study, self._settings, self._k),
            )
            with opened(html) as stream:
                write_page(stream.write, summaries, self._k, title, stated)


def _shown_k(request: Request[Given]) -> str:
    if request.k.is_given:
        return str(request.k)
    return "inf" if request.options.has_limits else "0"


def _whole_of(text: Searchable) -> tuple[Searchable, Bools]:
    """Return the text to be judged, and mark the records that were asked for.

    A site without a hit is found by the other genomes' hits. So a subset has the rows of the whole
    index only if all of that is judged, which is done unless it is a giant grammar.
    """
    if text.part_of and text.part_of[0].records.lengths.sum(dtype=float) <= _MOST_LETTERS_JUDGED:
        return text.part_of[0], text.part_of[1].records
    return text, np.ones(len(text.records), np.bool_)


def _genomes(
    text: Searchable, is_chosen: Bools, settings: Settings, listener: Listener
) -> tuple[Genomes, Bools]:
    per, genome_id = settings["per"], settings["genome_id"]
    if genome_id is not None and per in (None, "record"):
        return Genomes.by_header(text.records, genome_id, listener.warn).parted(is_chosen)
    genomes = Genomes.of(text.records, "record" if per is None else per)
    if genome_id is not None:
        raise UsageError("--genome-id and --per sample both say what a genome is; give only one")
    if genomes.per == "record" and (joining := segments_pattern(text.records)):
        listener.warn(
            "these look like segments, but each record counts as a genome; "
            f"give --genome-id '{joining}' to join them"
        )
    elif per is None and genomes.assembly is not None:
        listener.warn(
            "these look like assemblies, but each record counts as a genome; "
            "give --per sample to count each file as one"
        )
    return genomes.parted(is_chosen)


def _picture_format(plot: str) -> str:
    suffix = os.path.splitext(plot)[1].lower()
    if suffix not in (".png", ".svg"):
        raise UsageError(f"cannot draw {plot!r}; give --plot a name that ends in .png or .svg")
    if importlib.util.find_spec("matplotlib") is None:
        raise Error("--plot needs matplotlib; install it with `pip install matplotlib`")
    return suffix[1:]


def _stated(study: "Study", settings: Settings, k: str) -> list[tuple[str, str]]:
    """Return the inputs and the options that bear on the verdicts."""
    files: Sequence[str] = settings.get("indexes", ["an index in memory"])
    more = f" and {len(files) - _MOST_FILES_NAMED:,} more" * (len(files) > _MOST_FILES_NAMED)
    stated = [
        ("Sequences", ", ".join(files[:_MOST_FILES_NAMED]) + more),
        ("Genomes", f"{len(study.genomes.names):,}, one per {study.genomes.per}"),
        ("Assays", str(settings["file"] or "given as options")),
    ]
    if table := study.metadata:
        columns = {"key": table.key, "group": table.group, "date": table.date}
        used = ", ".join(f"{role}: {name}" for role, name in columns.items() if name is not None)
        stated.append(("Metadata", f"{settings['metadata']} ({used})"))
        stated.append(("Genomes without a row", f"{table.without_row:,}"))
    given = [
        f"--{name.replace('_', '-')}{'' if value is True else f' {each}'}"
        for name, value in settings.items()
        if name not in _NOT_STATED
        and value is not None
        and value is not False
        and (name, value) not in (("names", "file"), ("where", ()))
        for each in (value if isinstance(value, tuple | list) else [value])
    ]
    return [
        *stated,
        ("k", f"{k} for each oligo"),
        ("Longest product", f"{settings['max_length']:,} bp"),
        ("Other options", " ".join(given) or "none, so each edit costs 1"),
    ]
