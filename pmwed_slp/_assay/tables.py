"""The tables of `variants`, `pcr` and `assay`, for the command line and the library."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import AnyInts, Ints
from pmwed_slp._assay.assessment import assessment
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.groups import Groups
from pmwed_slp._assay.multiplex import Multiplex
from pmwed_slp._assay.pcr import ROLES, Pcr
from pmwed_slp._assay.placing import SITES
from pmwed_slp._assay.survey import NO_HIT, Survey
from pmwed_slp._assay.verdicts import NO_VALUE, VERDICTS, Outcome

# What a column holds. A cell that does not apply is None.
TEXT = "text"
WORD = "word"  # one of ours, which needs no escaping
COUNT = "count"
PERCENT = "percent"
COST = "cost"  # in millionths

PRODUCT_COLUMNS = {
    **{"assay": TEXT, "sample": TEXT, "record": TEXT, "strand": WORD},
    **{"start": COUNT, "end": COUNT, "length": COUNT},
    **{f"{role}_cost": COST for role in ROLES},
}

Part = Sequence[Sequence[Any]]  # some rows, as columns


class Table(NamedTuple):
    columns: dict[str, str]
    parts: Iterable[Part]


def variants_table(surveys: Iterable[Survey]) -> Table:
    def parts() -> Iterator[Part]:
        for survey in surveys:
            summed = assessment(survey)
            rows: list[tuple[Any, ...]] = [
                ("yes", it.site, it.genomes, it.cost, it.cigar.decode(), as_text(it.match))
                for it in summed.variants
            ]
            rows += [("no", *it, None, None, None) for it in summed.missing.items() if it[1]]
            hit, site, counts, *alignment = list(zip(*rows, strict=True)) or [()] * 6
            percents = [100 * count / summed.genomes for count in counts]
            yield [summed.name] * len(rows), hit, site, counts, percents, *alignment

    shares = {"pattern": TEXT, "hit": WORD, "site": WORD, "records": COUNT, "percent": PERCENT}
    return Table(shares | {"cost": COST, "cigar": WORD, "match": TEXT}, parts())


def missing_table(surveys: Iterable[Survey]) -> Table:
    """A sample's `record` is the one in which its site was placed."""

    def parts() -> Iterator[Part]:
        for survey in surveys:
            name, genomes = survey.pattern.name, survey.genomes
            records = survey.texts.searched.records
            without = np.flatnonzero(survey.row == NO_HIT).tolist()
            names = [genomes.names[genome] for genome in without]
            sites = [SITES[site] for site in survey.site[without].tolist()]
            if genomes.per == "record":
                samples = [records.samples[at] for at in genomes.records[without].tolist()]
                yield [name] * len(names), samples, names, sites
                continue
            placed = survey.leading().record.tolist()
            holders = {genomes.of_record[at]: records.ids[at] for at in placed}
            yield [name] * len(names), names, [holders.get(genome) for genome in without], sites

    return Table({"pattern": TEXT, "sample": TEXT, "record": TEXT, "site": WORD}, parts())


def products_table(pcr: Pcr | Multiplex) -> Table:
    def parts() -> Iterator[Part]:
        records = pcr.texts.searched.records
        samples, ids = np.array(records.samples, object), np.array(records.ids, object)
        for assay, (record, start, end, minus, *costs, _, _, _) in pcr.products():
            yield (
                [pcr.names[assay]] * len(record),
                samples[record].tolist(),
                ids[record].tolist(),
                _looked_up("+-", minus),
                *map(_with_gaps, [start, end, end - start, *costs]),
            )

    return Table(PRODUCT_COLUMNS, parts())


def verdicts_table(outcomes: Iterable[Outcome], groups: Groups) -> Table:
    def parts() -> Iterator[Part]:
        for outcome in outcomes:
            counts = groups.tally(outcome.verdict)
            group, verdict = np.nonzero(counts)
            yield (
                [outcome.assay.name] * len(group),
                _looked_up(groups.names, group),
                _looked_up(VERDICTS, verdict),
                counts[group, verdict].tolist(),
                (100 * counts[group, verdict] / counts.sum(axis=1)[group]).tolist(),
            )

    columns = {"assay": TEXT, "group": TEXT, "verdict": WORD, "genomes": COUNT, "percent": PERCENT}
    return Table(columns, parts())


def genomes_table(outcomes: Iterable[Outcome], genomes: Genomes, groups: Groups) -> Table:
    def parts() -> Iterator[Part]:
        group = _looked_up(groups.names, groups.of_genome)
        for outcome in outcomes:
            yield (
                [outcome.assay.name] * len(group),
                genomes.names,
                _looked_up(VERDICTS, outcome.verdict),
                group,
                *(_looked_up([*SITES, None], site) for site in outcome.site),
                *map(_with_gaps, [*outcome.cost, outcome.length]),
            )

    columns = {"assay": TEXT, "genome": TEXT, "verdict": WORD, "group": TEXT}
    columns |= {f"{role}_site": WORD for role in ROLES} | {f"{role}_cost": COST for role in ROLES}
    return Table(columns | {"length": COUNT}, parts())


def _looked_up(names: Sequence[str | None], numbers: AnyInts) -> list[str | None]:
    return np.array([*names], object)[numbers].tolist()


def _with_gaps(numbers: Ints) -> list[int | None]:
    cells = numbers.astype(object)
    cells[numbers == NO_VALUE] = None
    return cells.tolist()
