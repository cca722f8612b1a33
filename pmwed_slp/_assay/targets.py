"""Which genomes an assay should detect: those of the groups that --target or its sheet names."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bools
from pmwed_slp._assay.groups import Groups
from pmwed_slp._errors import UsageError
from pmwed_slp._readers.metadata.reader import Metadata

_Wanted = tuple[str | None, str]  # a column, or None for that of the groups, and a value


class Targets(NamedTuple):
    marks: Bools
    names: list[str]  # empty if every genome is a target
    others: Groups  # the groups by which the other genomes are told apart


def given_targets(target: str | Iterable[str] | None, group: str | None) -> list[str]:
    values = [target] if isinstance(target, str) else [] if target is None else target
    if not isinstance(values, Iterable):
        raise UsageError(f"target is {target!r}; give a group's name, or a list of them")
    if (values := list(map(str, values))) and group is None:
        raise UsageError("--target names a value of a column; give --metadata and --group too")
    return values


def columns_named_in(cells: Mapping[str, str]) -> list[str]:
    return sorted({column for cell in cells.values() for column, _ in _wanted_by(cell) if column})


class TargetChooser:
    def __init__(
        self,
        genomes: int,
        metadata: Metadata | None,
        given: Sequence[str],
        cells: Mapping[str, str],
        notify: Callable[[str], None],
    ) -> None:
        """`given` are the values of --target, and `cells` what the sheet says of each assay."""
        self._genomes, self._columns = genomes, dict[str | None, Groups]()
        if metadata is not None:
            self._columns = {name: Groups.of(it) for name, it in metadata.further.items()}
            if metadata.group is not None:
                self._columns[None] = Groups.of(metadata.groups)
        self._given: list[_Wanted] = [(None, _normal(value)) for value in given]
        if lacking := [repr(it[1]) for it in self._given if not self._is_found(it)]:
            notify(f"no genome is in the group {', '.join(lacking)}; check --target and --group")
        self._cells = dict(cells)
        lacking = [
            name for name, it in cells.items() if not any(map(self._is_found, _wanted_by(it)))
        ]
        # Any row of the metadata counts: a run on non-targets alone must not make them targets.
        listed = {} if metadata is None else metadata.listed
        wanted = [it for cell in cells.values() for it in _wanted_by(cell)]
        if not any(value in listed.get(column, ()) for column, value in wanted):
            # The sheet's column may well name genes.
            self._cells = {}
            if cells and metadata is not None and not given:
                notify(
                    f"no genome's group is a target of the sheet, such as {cells[lacking[0]]!r}, "
                    "so all genomes are targets; if it names groups, give their column as --group"
                )
        elif lacking:
            name = lacking[0]
            more = f", nor of those of {len(lacking) - 1:,} more" * (len(lacking) > 1)
            notify(f"no genome is of {cells[name]!r}, the target of the assay {name!r}{more}")

    def of(self, assay: str) -> Targets:
        cell = self._cells.get(assay, "")
        wanted = [*self._given, *_wanted_by(cell)]
        marks = np.full(self._genomes, not wanted)
        for column, value in filter(self._is_found, wanted):
            groups = self._columns[column]
            marks |= groups.of_genome == groups.names.index(value)
        known = [column for column, _ in wanted if column in self._columns]
        column = None if None in self._columns or not known else known[0]
        others = self._columns.get(column) or Groups.one(self._genomes)
        return Targets(marks, [*(value for _, value in self._given), *filter(None, [cell])], others)

    def _is_found(self, wanted: _Wanted) -> bool:
        column, value = wanted
        return column in self._columns and value in self._columns[column].names


def _wanted_by(cell: str) -> list[_Wanted]:
    """Return every reading of a cell, since a value such as O157:H7 may hold the separators."""
    wanted: list[_Wanted] = []
    for parts in ([cell], re.split("[;,|\n]", cell)):
        column = None
        for part in parts:
            wanted += [(None, part)] if column is None else [(column, part)]
            if ":" in part:
                title, _, value = part.partition(":")
                column = title.strip()
                wanted += [(None, part), (column, value)]
    return [(column, _normal(value)) for column, value in wanted if value.strip()]


def _normal(value: str) -> str:
    return unicodedata.normalize("NFC", value.strip())
