"""The table of `--count`. Counts may exceed 64 bits, so they stay Python integers."""

from collections.abc import Iterable, Sequence

from pmwed_slp._output import Write
from pmwed_slp._output.escaping import JSON, TSV


def write_counts(write: Write, names: Sequence[str], counts: Iterable[int], as_json: bool) -> None:
    cells = (JSON if as_json else TSV).table(names)
    line = b'{"pattern":"%s","count":%d}\n' if as_json else b"%s\t%d\n"
    if not as_json:
        write(b"pattern\tcount\n")
    for pattern, count in enumerate(counts):
        write(line % (cells.at(pattern), count))
