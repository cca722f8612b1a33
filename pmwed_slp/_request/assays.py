"""From a request to the tables of variants, pcr and assay.

A table's rows are made as they are read. Its picture or page is written after the last of them.
"""

import functools
import importlib.util
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from pmwed_slp._arrays import Bools
from pmwed_slp._assay import tables
from pmwed_slp._assay.assessment import assessment, surveys
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.multiplex import Multiplex
from pmwed_slp._assay.pcr import Pcr, check_dna, patterns_of
from pmwed_slp._assay.segments import segments_pattern
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._errors import Error, StandingError, UsageError
from pmwed_slp._files.paths import path_of
from pmwed_slp._output import Write, Writers
from pmwed_slp._request import patterns
from pmwed_slp._request.listener import Advance, Listener, unwatched
from pmwed_slp._request.oligos import GivenAssays
from pmwed_slp._request.outputs import opened
from pmwed_slp._request.request import Given, Request, Settings
from pmwed_slp._request.sources import Source, explained
from pmwed_slp._streaming import Needs

_MOST_NAMED = 5
_MOST_LETTERS_JUDGED = 1 << 40


class Variants:
    def __init__(
        self, source: Source, request: Request[patterns.GivenPatterns], settings: Settings
    ) -> None:
        self._request, self._settings = request, settings
        self._picture = None if settings["plot"] is None else picture_format(settings["plot"])
        text, is_chosen = _whole_of(source.text())
        self._text = text
        self._patterns = patterns.patterns_of(request, text.alphabet, text, needs_k=True)
        explained(request, text, self._patterns)
        genomes = genomes_of(text, settings, request.listener)
        self._genomes, self._is_reported = genomes.parted(is_chosen)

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


def product_writers(pcr: "Pcr | Multiplex", listener: Listener) -> Writers:
    return {
        format: functools.partial(write_amplified, pcr=pcr, format=format, listener=listener)
        for format in ("tsv", "bed", "fasta", "jsonl")
    }


class Verdicts:
    def __init__(self, source: Source, request: Request[GivenAssays], settings: Settings) -> None:
        from pmwed_slp._assay.standings import standing_named
        from pmwed_slp._assay.study import Study, check_columns
        from pmwed_slp._assay.targets import given_targets
        from pmwed_slp._readers.metadata.conditions import Conditions

        self._settings, self._k = settings, _shown_k(request)
        if request.given.probe_k.is_given:
            self._k += f" ({request.given.probe_k} for probes)"
        path, key, group, date = (settings[name] for name in ("metadata", "key", "group", "date"))
        path = None if path is None else path_of(path, "metadata")
        check_columns(path, key, group, date, "--")
        conditions = Conditions.of(settings["where"], settings["since"], path is not None)
        targets = given_targets(settings["target"], group)
        self._fail_on = None if settings["fail_on"] is None else standing_named(settings["fail_on"])
        self._has_report = settings["html"] is not None or settings["json"] is not None
        if settings["multiplex"] and not self._has_report:
            raise UsageError("--multiplex adds cross-products to a report; give --html or --json")
        needs = Needs(matches=self._has_report or self._fail_on is not None)
        text, is_chosen = _whole_of(source.text(needs))
        pcr, warn = _pcr(text, request, settings["max_length"]), request.listener.warn
        genomes, is_reported = genomes_of(text, settings, request.listener).parted(is_chosen)
        self._study = Study(
            pcr,
            genomes,
            path,
            key,
            group,
            date,
            warn,
            is_reported,
            conditions,
            targets,
            request.given.targets,
        )
        self._warn, self._standings = warn, list[int]()
        self._lacks_k = not request.k.is_given and not request.options.has_limits

    def table(self, advance: Advance = unwatched) -> tables.Table:
        return self._study.table(self._outcomes(advance), self._settings["genomes"])

    def check_standings(self) -> None:
        """Raise StandingError as --fail-on asks. The table must have been read."""
        from pmwed_slp._assay.standings import STANDINGS

        if self._fail_on is None:
            return
        found = sorted(zip(self._standings, self._study.pcr.names, strict=True))
        if grave := [f"{name!r} is {STANDINGS[it]}" for it, name in found if it <= self._fail_on]:
            more = f", and {len(grave) - _MOST_NAMED:,} more" * (len(grave) > _MOST_NAMED)
            raise StandingError(
                f"--fail-on {STANDINGS[self._fail_on]}: {', '.join(grave[:_MOST_NAMED])}{more}"
            )

    def _outcomes(self, advance: Advance) -> Iterator[Any]:
        from pmwed_slp._assay.higher_k import HigherK

        study, summaries = self._study, []
        higher_k = HigherK(study.pcr, study.genomes.of_record)
        for done, outcome in enumerate(study.outcomes()):
            advance(done, len(study.pcr.assays))
            if self._has_report:
                summaries.append(study.summary(outcome))
                self._standings.append(summaries[-1].standing)
            elif self._fail_on is not None:
                self._standings.append(study.standing(outcome))
            if self._lacks_k:
                higher_k.examine(outcome)
            yield outcome
        if remark := higher_k.remark():
            self._warn(remark)
        if self._has_report:
            from pmwed_slp._request.reports import write_reports

            write_reports(study, summaries, self._settings, self._k, remark)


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


def genomes_of(text: Searchable, settings: Settings, listener: Listener) -> Genomes:
    per, genome_id = settings["per"], settings["genome_id"]
    if genome_id is not None and per in (None, "record"):
        return Genomes.by_header(text.records, genome_id, listener.warn)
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
    return genomes


def picture_format(plot: str) -> str:
    suffix = os.path.splitext(plot)[1].lower()
    if suffix not in (".png", ".svg"):
        raise UsageError(f"cannot draw {plot!r}; give --plot a name that ends in .png or .svg")
    if importlib.util.find_spec("matplotlib") is None:
        raise Error("--plot needs matplotlib; install it with `pip install matplotlib`")
    return suffix[1:]
