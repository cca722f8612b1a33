"""Records added one at a time, each in constant time. The columns are joined only on request."""

from collections import Counter
from typing import NamedTuple

from pmwed_slp._records.columns import Columns
from pmwed_slp._records.naming import header_of, names_of
from pmwed_slp._records.table import Records
from pmwed_slp._threads import cached_property

_SAMPLE = "memory"


def with_record(records: Records, name: str, length: int) -> Records:
    """Return the table with a made record at its end, whose name must be no id yet."""
    is_latest = isinstance(records, _Grown) and records.count == len(records.log.added)
    log = records.log if isinstance(records, _Grown) and is_latest else _Log(records)
    [word] = names_of(header_of(name) + b"\n")
    if word in log.shared_names:  # its id will name its sample
        return Records.concatenate([records, Records.plain([name], [length], _SAMPLE)])
    log.added[word] = _Added(len(records), name, length)  # one step, which Ctrl-C cannot split
    return _Grown(log)


class _Added(NamedTuple):
    number: int
    name: str
    length: int


class _Log:
    """The records added to a table. It only grows, so each `_Grown` is a prefix of it."""

    def __init__(self, base: Records) -> None:
        self.base = base
        counts = Counter(names_of(base.columns.headers))
        self.shared_names = {name for name, count in counts.items() if count > 1}
        self.added: dict[object, _Added] = {}  # by id, in order


class _Grown(Records):
    def __init__(self, log: _Log) -> None:
        self.log, self.count = log, len(log.added)

    @cached_property
    def columns(self) -> Columns:  # type: ignore[override]
        added = list(self.log.added.copy().values())[: self.count]  # another thread may be adding
        names, lengths = [each.name for each in added], [each.length for each in added]
        return Records.concatenate([self.log.base, Records.plain(names, lengths, _SAMPLE)]).columns

    def __reduce__(self) -> tuple[type[Records], tuple[Columns]]:
        return Records, (self.columns,)

    def __len__(self) -> int:
        return len(self.log.base) + self.count

    def __contains__(self, record_id: object) -> bool:
        added = self.log.added.get(record_id)
        return record_id in self.log.base or (added is not None and added.number < len(self))

    def number(self, record_id: str) -> int:
        if record_id in self.log.base:
            return self.log.base.number(record_id)
        return self.log.added[record_id].number if record_id in self else super().number(record_id)
