"""Which value in a column of a table stands for each genome.

A genome is looked for by its id. Failing that, by its whole header, by a field of a header such as
`name|accession|date`, and last by its accession without the version.
"""

import functools
import re
from collections import Counter
from collections.abc import Callable, Sequence

from pmwed_slp._readers.metadata.dates import is_date
from pmwed_slp._threads import cached_property

_ASSEMBLY = re.compile(r"(GC[AF]_\d{9}\.\d+)_.+")  # as NCBI names its files
_VERSIONED = re.compile(r"([A-Z]{1,6}_?[A-Z]{0,6}\d{5,})\.\d+")
_HAS_NUMBER = re.compile(r"\d{5}")  # as a field of a header must, to be an accession
_is_date = functools.lru_cache(1 << 14)(is_date)


class Keys:
    def __init__(self, ids: Sequence[str], header_of: Callable[[int], str] | None) -> None:
        self.ids, self.id_set = ids, set(ids)
        self._header_of = header_of or ids.__getitem__

    @cached_property
    def aliases(self) -> list[list[str]]:
        """Each genome's header and its fields. A date is no alias: unrelated genomes share it."""
        aliases = []
        for header in map(self._header_of, range(len(self.ids))):
            texts = [header.strip(), *header.split(None, 1)[:1]]
            fields = [field.strip() for text in texts if "|" in text for field in text.split("|")]
            names = [texts[0], *(field for field in fields if not _is_date(field))]
            aliases.append(list(dict.fromkeys(map(_underscored, names))))
        return aliases

    @cached_property
    def alias_set(self) -> set[str]:
        return {name for names in self.aliases for name in names}

    def is_any_in(self, cells: Sequence[str], by_alias: bool) -> bool:
        if by_alias:
            return not self.alias_set.isdisjoint(map(_underscored, filter(None, cells)))
        return not self.id_set.isdisjoint(cells)

    def count_in(self, column: Sequence[str], loosely: bool) -> int:
        """Count the distinct values that are ids or aliases, or `loosely`, their accessions."""
        values = set(column) - {""}
        if loosely:
            return len(self._accessions & set(map(_accession, values)))
        return len(values & self.id_set) + len(self._by_alias(column).keys() & self.alias_set)

    def values_in(self, column: Sequence[str]) -> list[tuple[list[str], str]]:
        """Return each genome's values in the column, and how they were found if not by the id."""
        values = set(column) - {""}
        if self.id_set <= values:
            return [([name], "") for name in self.ids]
        by_alias, by_accession = self._by_alias(column), dict[str, list[str]]()
        for value in sorted(values - self.id_set):
            by_accession.setdefault(_accession(value), []).append(value)
        found = []
        for name, aliases in zip(self.ids, self.aliases, strict=True):
            if name in values:
                found.append(([name], ""))
            elif alias := next((it for it in aliases if it in by_alias), None):
                found.append(([by_alias[alias]], "by their header, or a field of it"))
            else:
                accessions = map(_accession, [name, *filter(_HAS_NUMBER.search, aliases)])
                loose = next(filter(None, map(by_accession.get, accessions)), [])
                found.append((loose, "by accession only" if loose else ""))
        return found

    @cached_property
    def _accessions(self) -> set[str]:
        return set(map(_accession, [*self.ids, *filter(_HAS_NUMBER.search, self.alias_set)]))

    def _by_alias(self, column: Sequence[str]) -> dict[str, str]:
        """Return the values that may stand for aliases.

        None do in a column such as the country, whose values mostly repeat.
        """
        counts = Counter(filter(None, column))
        if 2 * len(counts) < counts.total():
            return {}
        return {_underscored(value): value for value in counts if value not in self.id_set}


def _underscored(name: str) -> str:
    """Many tools put underscores for the spaces in a header."""
    return name.replace(" ", "_")


def _accession(name: str) -> str:
    """Strip an accession's version, or the rest of an assembly's file name."""
    for form in (_ASSEMBLY, _VERSIONED):
        if found := form.fullmatch(name):
            name = found[1]
    return name
