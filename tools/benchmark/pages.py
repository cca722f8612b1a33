"""Putting what a run prints into a page of the docs, between two markers.

    <!-- tables: page -->
    ...
    <!-- end of tables -->

The first marker names the suites, so that a run of others cannot replace their tables.
"""

import contextlib
import io
import sys

_END = "<!-- end of tables -->"


class _Copying(io.StringIO):
    """Keeps what is written, and still shows it at once."""

    def __init__(self, shown):
        super().__init__()
        self._shown = shown

    def write(self, text):
        self._shown.write(text)
        self._shown.flush()
        return super().write(text)


@contextlib.contextmanager
def writing(path, suites):
    """Write the page only if the whole run succeeds."""
    _around_tables(path, suites)  # refuses before the run, not after it
    with contextlib.redirect_stdout(_Copying(sys.stdout)) as printed:
        yield
    before, after = _around_tables(path, suites)
    path.write_text(before + printed.getvalue() + after, encoding="utf-8")


def _around_tables(path, suites):
    start = f"<!-- tables: {suites} -->\n"
    text = path.read_text(encoding="utf-8") if path.is_file() else ""
    before, _, rest = text.partition(start)
    _, end, after = rest.partition(_END)
    if not end:
        raise SystemExit(f"{path} has no place for these tables: add {start.strip()} and {_END}")
    return before + start, end + after
