"""The command line for tests: within this process, which is quick, or as a process."""

import contextlib
import io
import os
import sys
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import oracle

from pmwed_slp._cli.app import run

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = [sys.executable, "-m", "pmwed_slp"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}


class Done(NamedTuple):
    status: int
    output: bytes
    messages: str


class _Terminal(io.BytesIO):
    def isatty(self):
        return True


def command(*arguments, stdin=b"", terminal=False):
    output = io.TextIOWrapper(_Terminal() if terminal else io.BytesIO())
    messages = io.StringIO()
    with (
        mock.patch("sys.stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(stdin)))),
        contextlib.redirect_stdout(output),
        contextlib.redirect_stderr(messages),
    ):
        status = run([str(argument) for argument in arguments])
    output.flush()
    lines = messages.getvalue().splitlines(keepends=True)
    said = "".join(line for line in lines if "compiling for this machine" not in line)
    return Done(status, output.buffer.getvalue(), said)


def output_of(*arguments, **settings):
    done = command(*arguments, **settings)
    assert done.status == 0, done.messages
    return done.output.decode()


def rows_of(*arguments, **settings):
    """Return the rows of a TSV output as dictionaries."""
    header, *rows = (line.split("\t") for line in output_of(*arguments, **settings).splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]


def places(rows):
    """Return those rows as the oracle gives them."""
    return [
        (
            it["record"],
            int(it["start"]),
            int(it["end"]),
            it["strand"],
            oracle.millionths(it["cost"]),
        )
        for it in rows
    ]


def write_records(path, records):
    path.write_text("".join(f">{name}\n{letters}\n" for name, letters in records.items()))
    return path
