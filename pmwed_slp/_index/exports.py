"""What `Hits` and `Table` share: frames for pandas and Arrow, a notebook display, and writing."""

import codecs
import contextlib
import importlib
import io
import operator
import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from types import SimpleNamespace
from typing import IO, Any

from pmwed_slp._alphabets import as_bytes
from pmwed_slp._errors import PositionError, UsageError
from pmwed_slp._files.paths import path_of

Destination = str | os.PathLike[str] | IO[bytes] | IO[str]

_ROWS_AT_EACH_END = 5
_LONGEST_CELL = 60
_SUFFIXES = {"fa": "fasta"}


def optional_module(name: str, method: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise UsageError(f"{method} needs {name}; install it with `pip install {name}`") from None


def arrow_texts(texts: Sequence[str | None]) -> Any:
    """Arrow's strings are UTF-8, so a column with other bytes becomes binary."""
    pyarrow = optional_module("pyarrow", "to_arrow")
    try:
        return pyarrow.array(texts, pyarrow.string())
    except UnicodeEncodeError:
        return pyarrow.array([text and as_bytes(text) for text in texts], pyarrow.binary())


def row_number(key: Any, count: int, noun: str) -> int:
    """A negative key counts from the end."""
    if not -count <= (row := operator.index(key)) < count:
        raise PositionError(f"there is no {noun} number {row:,} among {count:,}")
    return row % count


def html_table(columns: Iterable[str], count: int, row: Callable[[int], Iterable[Any]]) -> str:
    """Show the first and last of `count` rows."""
    import html

    from pmwed_slp._output.controls import for_terminal

    def line(tag: str, cells: Iterable[Any]) -> str:
        texts = ("." if cell is None else str(cell) for cell in cells)
        short = (it if len(it) <= _LONGEST_CELL else it[:_LONGEST_CELL] + "…" for it in texts)
        # Without the span, a notebook would take text between two dollars for a formula.
        safe = (html.escape(for_terminal(it)).replace("$", "<span>$</span>") for it in short)
        return "<tr>" + "".join(f"<{tag}>{it}</{tag}>" for it in safe) + "</tr>"

    columns, first = list(columns), range(min(count, _ROWS_AT_EACH_END))
    last = range(max(count - _ROWS_AT_EACH_END, first.stop), count)
    gap = [line("td", "…" * len(columns))] * (last.start > first.stop)
    lines = [*(line("td", row(n)) for n in first), *gap, *(line("td", row(n)) for n in last)]
    return (
        f"<table><thead>{line('th', columns)}</thead><tbody>{''.join(lines)}</tbody></table>"
        f"<p>{count:,} row{'s' * (count != 1)}</p>"
    )


def chosen_format(to: Destination, format: str | None, formats: Sequence[str]) -> str:
    if format is None:
        suffix = os.path.splitext(to)[1][1:].lower() if isinstance(to, str | os.PathLike) else ""
        format = _SUFFIXES.get(suffix, suffix)
        return format if format in formats else formats[0]
    if format not in formats:
        raise UsageError(f"unknown format {format!r}; these rows can be {', '.join(formats)}")
    return format


@contextlib.contextmanager
def writing(to: Destination) -> Iterator[Any]:
    """Yield what takes bytes. A path is written whole or not at all, and never over an index."""
    if isinstance(to, io.TextIOBase):
        decoder = codecs.getincrementaldecoder("utf-8")("surrogateescape")
        yield SimpleNamespace(write=lambda data: to.write(decoder.decode(bytes(data))))
    elif hasattr(to, "write"):
        yield to
    else:
        from pmwed_slp._request.outputs import Outputs, opened

        Outputs(name := path_of(to, "the output")).check_inputs([], {})
        with opened(name) as stream:
            yield stream
