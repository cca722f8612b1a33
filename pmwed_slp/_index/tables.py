"""The public results that are rows of a command's table."""

import collections
import functools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, Literal

from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._index.exports import (
    Destination,
    arrow_texts,
    chosen_format,
    html_table,
    optional_module,
    row_number,
    writing,
)

if TYPE_CHECKING:
    from pmwed_slp._assay import tables
    from pmwed_slp._output import Writers

TableFormat = Literal["tsv", "bed", "fasta", "jsonl"]
MOST_ROWS = 20_000_000


class Table:
    """The rows of `pcr`, `variants`, `assay`, `screen` or `grep`.

    Iterating or indexing gives named tuples, whose fields are the columns of the command's TSV.
    What is `.` there is None here. A gene whose name is no identifier is a matrix's field only by
    position, but `to_pandas` has its name.
    """

    _kinds: dict[str, str]
    _columns: list[list[Any]]
    _writers: "Writers | None" = None  # if it has other formats than TSV

    def __init__(self) -> None:
        raise UsageError("get a Table from an index: from pcr, variants, assay, screen or grep")

    @classmethod
    def _of(cls, table: "tables.Table", writers: "Writers | None" = None) -> "Table":
        from pmwed_slp._assay.tables import COST

        new = cls.__new__(cls)
        new._kinds, new._columns = table.columns, [[] for _ in table.columns]
        new._writers = writers
        as_decimal = functools.cache(lambda cost: None if cost is None else cost / MILLION)
        for part in table.parts:
            if len(new) + len(part[0]) > MOST_ROWS:
                raise LimitError(
                    f"a Table holds at most {MOST_ROWS:,} rows; stream more from the command line"
                )
            for column, kind, cells in zip(new._columns, new._kinds.values(), part, strict=True):
                column.extend(map(as_decimal, cells) if kind == COST else cells)
        return new

    def __getstate__(self) -> dict[str, Any]:
        return {"_kinds": self._kinds, "_columns": self._columns}  # and not the whole index

    def __len__(self) -> int:
        return len(self._columns[0])

    def __repr__(self) -> str:
        return f"<Table of {len(self):,} row(s): {', '.join(self._kinds)}>"

    def _repr_html_(self) -> str:
        return html_table(self._kinds, len(self), self.__getitem__)

    def __iter__(self) -> Iterator[Any]:
        return map(_row_type(tuple(self._kinds)), *self._columns)

    def __getitem__(self, key: int | slice) -> Any:
        if isinstance(key, slice):
            return [self[row] for row in range(len(self))[key]]
        row = row_number(key, len(self), "row")
        return _row(tuple(self._kinds), [column[row] for column in self._columns])

    def to_pandas(self) -> Any:
        """Return a DataFrame with the same columns. A number that is None becomes NaN."""
        from pmwed_slp._assay.tables import COUNT, TEXT, WORD

        pandas = optional_module("pandas", "to_pandas")
        frame = {}
        for (name, kind), cells in zip(self._kinds.items(), self._columns, strict=True):
            is_whole = kind == COUNT and None not in cells
            dtype = object if kind in (TEXT, WORD) else "int64" if is_whole else "float64"
            frame[name] = pandas.Series(cells, dtype=dtype)
        return pandas.DataFrame(frame)

    def to_arrow(self) -> Any:
        """Return a pyarrow Table with the same columns. What is None becomes null."""
        from pmwed_slp._assay.tables import COUNT, TEXT, WORD

        pyarrow, columns = optional_module("pyarrow", "to_arrow"), {}
        for (name, kind), cells in zip(self._kinds.items(), self._columns, strict=True):
            number = pyarrow.int64() if kind == COUNT else pyarrow.float64()
            is_text = kind in (TEXT, WORD)
            columns[name] = arrow_texts(cells) if is_text else pyarrow.array(cells, number)
        return pyarrow.table(columns)

    def write(self, path: Destination, format: TableFormat | None = None) -> None:
        """Write the rows as the command does, to a path or an open file.

        format
            "tsv" or, for the rows of `pcr` and `screen`, also "bed", "fasta" or "jsonl". By default
            it is the path's suffix if that is one of these, and else "tsv".
        """
        from pmwed_slp._assay import tables
        from pmwed_slp._output.tables import write_table

        chosen = chosen_format(path, format, list(self._writers or ["tsv"]))
        with writing(path) as stream:
            if self._writers:
                self._writers[chosen](stream.write)
                return
            columns = [
                [None if it is None else round(it * MILLION) for it in cells]
                if kind == tables.COST
                else cells
                for kind, cells in zip(self._kinds.values(), self._columns, strict=True)
            ]
            write_table(stream.write, tables.Table(self._kinds, [columns]))


@functools.cache
def _row_type(names: tuple[str, ...]) -> Any:
    def reduce(row: Any) -> tuple[Any, ...]:  # pickle cannot find the type by its name
        return _row, (names, tuple(row))

    fields = collections.namedtuple("Row", names, rename=True)  # type: ignore[misc]
    return type("Row", (fields,), {"__slots__": (), "__reduce__": reduce})


def _row(names: tuple[str, ...], cells: Sequence[Any]) -> Any:
    return _row_type(names)(*cells)
