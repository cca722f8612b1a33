"""The public results of `pcr`, `variants` and `assay`: the rows of the commands' tables."""

import collections
import functools
import operator
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._errors import LimitError, PositionError, UsageError

if TYPE_CHECKING:
    from pmwed_slp._assay import tables

MOST_ROWS = 20_000_000


class Table:
    """Rows as named tuples, whose fields are the TSV's columns. What is `.` there is None here."""

    _kinds: dict[str, str]
    _columns: list[list[Any]]

    def __init__(self) -> None:
        raise UsageError("get a Table from index.pcr, index.variants or index.assay")

    @classmethod
    def _of(cls, table: "tables.Table") -> "Table":
        from pmwed_slp._assay.tables import COST

        new = cls.__new__(cls)
        new._kinds, new._columns = table.columns, [[] for _ in table.columns]
        in_units = functools.cache(lambda cost: None if cost is None else cost / MILLION)
        for part in table.parts:
            if len(new) + len(part[0]) > MOST_ROWS:
                raise LimitError(
                    f"a Table holds at most {MOST_ROWS:,} rows; stream more from the command line"
                )
            for column, kind, cells in zip(new._columns, new._kinds.values(), part, strict=True):
                column.extend(map(in_units, cells) if kind == COST else cells)
        return new

    def __len__(self) -> int:
        return len(self._columns[0])

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} row(s): {', '.join(self._kinds)}>"

    def __iter__(self) -> Iterator[Any]:
        return map(_row_type(tuple(self._kinds)), *self._columns)

    def __getitem__(self, key: int | slice) -> Any:
        if isinstance(key, slice):
            return [self[row] for row in range(len(self))[key]]
        if not -len(self) <= (row := operator.index(key)) < len(self):
            raise PositionError(f"there is no row number {row:,} among {len(self):,}")
        return _row(tuple(self._kinds), [column[row] for column in self._columns])

    def to_pandas(self) -> Any:
        """Return a DataFrame with the same columns. A number that is None becomes NaN."""
        from pmwed_slp._assay.tables import COUNT, TEXT, WORD
        from pmwed_slp._index.hits import import_pandas

        pandas = import_pandas()
        frame = {}
        for (name, kind), cells in zip(self._kinds.items(), self._columns, strict=True):
            is_whole = kind == COUNT and None not in cells
            dtype = object if kind in (TEXT, WORD) else "int64" if is_whole else "float64"
            frame[name] = pandas.Series(cells, dtype=dtype)
        return pandas.DataFrame(frame)


@functools.cache
def _row_type(names: tuple[str, ...]) -> Any:
    def reduce(row: Any) -> tuple[Any, ...]:  # pickle cannot find the type by its name
        return _row, (names, tuple(row))

    fields = collections.namedtuple("Row", names)  # type: ignore[misc]
    return type("Row", (fields,), {"__slots__": (), "__reduce__": reduce})


def _row(names: tuple[str, ...], cells: Sequence[Any]) -> Any:
    return _row_type(names)(*cells)
