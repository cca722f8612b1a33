"""Records added one at a time, each in constant time. The columns are joined only on request."""

from collections import Counter
from functools import cached_property

from pmwed_slp._records.columns import Columns
from pmwed_slp._records.naming import header_of, names_of
from pmwed_slp._records.table import Records

_SAMPLE = "memory"


def with_record(records: Records, name: str, length: int) -> Records:
    """Return the table with a made record at its end, whose name must be no id yet."""
    is_latest = isinstance(records, _Grown) and records.count == len(records.log.names)
    log = records.log if isinstance(records, _Grown) and is_latest else _Log(records)
    [word] = names_of(header_of(name) + b"\n")
    if word in log.shared_names:  # its id will name its sample
        return Records.concatenate([records, Records.plain([name], [length], _SAMPLE)])
    log.numbers[word] = len(records)
    log.names.append(name)
    log.lengths.append(length)
    return _Grown(log)


class _Log:
    """What has been added to a table. It only grows, so the tables of all its moments share it."""

    def __init__(self, base: Records) -> None:
        self.base = base
        counts = Counter(names_of(base.columns.headers))
        self.shared_names = {name for name, count in counts.items() if count > 1}
        self.names: list[str] = []
        self.lengths: list[int] = []
        self.numbers: dict[object, int] = {}


class _Grown(Records):
    def __init__(self, log: _Log) -> None:
        self.log, self.count = log, len(log.names)

    @cached_property
    def columns(self) -> Columns:  # type: ignore[override]
        log = self.log
        added = Records.plain(log.names[: self.count], log.lengths[: self.count], _SAMPLE)
        return Records.concatenate([log.base, added]).columns

    def __reduce__(self) -> tuple[type[Records], tuple[Columns]]:
        return Records, (self.columns,)

    def __len__(self) -> int:
        return len(self.log.base) + self.count

    def __contains__(self, record_id: object) -> bool:
        return record_id in self.log.base or self.log.numbers.get(record_id, len(self)) < len(self)

    def number(self, record_id: str) -> int:
        if record_id in self.log.base:
            return self.log.base.number(record_id)
        return self.log.numbers[record_id] if record_id in self else super().number(record_id)
