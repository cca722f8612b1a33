"""Assays, genomes and their metadata together: what the command and the library both ask for."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import numpy as np

from pmwed_slp._arrays import Bools, Ints
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.groups import Groups
from pmwed_slp._assay.pcr import Pcr
from pmwed_slp._assay.summary import Summary, standing_of, summarize
from pmwed_slp._assay.tables import Table, genomes_table, verdicts_table
from pmwed_slp._assay.targets import TargetChooser, columns_named_in
from pmwed_slp._assay.verdicts import Outcome, outcomes
from pmwed_slp._collection.collection import Path
from pmwed_slp._errors import UsageError
from pmwed_slp._files.text import decoded
from pmwed_slp._readers.metadata.conditions import NO_CONDITIONS, Conditions
from pmwed_slp._readers.metadata.reader import Metadata, read_metadata


class Study:
    """All genomes are judged, since each may show another's sites. Only some may be reported."""

    def __init__(
        self,
        pcr: Pcr,
        genomes: Genomes,
        metadata: Path | None,
        key: str | None,
        group: str | None,
        date: str | None,
        notify: Callable[[str], None],
        is_reported: Bools | None = None,
        conditions: Conditions = NO_CONDITIONS,
        targets: Sequence[str] = (),
        sheet_targets: Mapping[str, str] | None = None,
    ) -> None:
        """`targets` are groups for every assay, and `sheet_targets` the sheet's cells by assay."""
        cells = sheet_targets or {}
        self.pcr, self._judged = pcr, genomes
        marks = np.ones(len(genomes.names), np.bool_) if is_reported is None else is_reported.copy()
        self.metadata: Metadata | None = None
        self._groups: Groups | None = None
        self._months: Groups | None = None
        if metadata is not None:
            asked = genomes.chosen(marks)
            header_of = None
            if asked.per != "sample":
                firsts = np.unique(asked.of_record[asked.records], return_index=True)[1]
                header_of = functools.partial(self._header, asked.records[firsts])
            self.metadata = read_metadata(
                metadata,
                asked.names,
                notify,
                key,
                group,
                date,
                header_of,
                conditions,
                columns_named_in(cells),
            )
            marks[marks.copy()] = self.metadata.meets_conditions
            self._groups = None if group is None else Groups.of(self.metadata.groups)
            self._months = Groups.of(self.metadata.months)
        self.genomes, self._is_reported = genomes.chosen(marks), marks
        self._targets = TargetChooser(
            len(self.genomes.names), self.metadata, targets, cells, notify
        )

    def _header(self, records: Ints, genome: int) -> str:
        return decoded(self.pcr.texts.searched.records.header(records[genome]))

    def outcomes(self) -> Iterator[Outcome]:
        return (it.chosen(self._is_reported) for it in outcomes(self.pcr, self._judged))

    def table(self, found: Iterable[Outcome], by_genome: bool) -> Table:
        groups = self._groups or Groups.one(len(self.genomes.names))
        if by_genome:
            return genomes_table(found, self.genomes, groups)
        return verdicts_table(found, groups)

    def summary(self, outcome: Outcome) -> Summary:
        targets = self._targets.of(outcome.assay.name)
        return summarize(self.pcr, outcome, self.genomes, targets, self._groups, self._months)

    def standing(self, outcome: Outcome) -> int:
        targets = self._targets.of(outcome.assay.name)
        return standing_of(outcome, targets, self._groups, self._months)


def check_columns(
    metadata: Path | None, key: str | None, group: str | None, date: str | None, prefix: str = ""
) -> None:
    for name, column in (("key", key), ("group", group), ("date", date)):
        if column is not None and metadata is None:
            raise UsageError(f"{prefix}{name} names a column of a table; give {prefix}metadata too")
