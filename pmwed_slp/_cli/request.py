"""From the options of a command to a request and its source."""

import os
from collections.abc import Callable
from typing import Any, TypeVar

import click

from pmwed_slp._cli.costs import costs_of
from pmwed_slp._cli.messages import TERMINAL, hint_at_preparing, progress
from pmwed_slp._errors import FileError, UsageError
from pmwed_slp._request.inputs import Inputs
from pmwed_slp._request.listener import Advance
from pmwed_slp._request.outputs import Outputs, opened
from pmwed_slp._request.patterns import GivenPatterns, MotifFile, PatternFile, Typed, sheet_options
from pmwed_slp._request.request import Given, Request, request_of
from pmwed_slp._request.sources import Source, open_source

_Given = TypeVar("_Given", bound=Given)
_HELD_IN_MEMORY = 1 << 24  # bytes


def translated(
    given: _Given, settings: dict[str, Any], *outputs: str | None
) -> tuple[Source, Request[_Given]]:
    """Make the quick checks. No text is read yet."""
    inputs = Inputs.of(settings["indexes"], settings, TERMINAL, Outputs(*outputs))
    costs = costs_of(settings, given.are_motifs)
    request = request_of(given, settings | {"costs": costs}, TERMINAL)
    return source_of(inputs), request


def source_of(inputs: Inputs) -> Source:
    """Open the source for as long as the command runs."""
    source = open_source(inputs)
    click.get_current_context().call_on_close(source.close)
    hint_at_preparing(inputs.paths, source.seconds_to_save)
    return source


def given_patterns(settings: dict[str, Any]) -> GivenPatterns:
    texts, file, motifs = settings["texts"], settings["file"], settings["motifs"]
    if [texts or None, file, motifs].count(None) != 2:
        raise UsageError("give the patterns either with -p PATTERN, -f FILE or --motifs FILE")
    for name in settings["indexes"][1:]:
        if texts and name.isalpha() and name.isupper() and not os.path.exists(name):
            raise FileError(f"there is no file {name}. If it is a pattern, put -p before it")
    sheet = sheet_options(settings)
    return (
        Typed(texts) if texts else MotifFile(motifs) if file is None else PatternFile(file, sheet)
    )


def write_rows(table: Callable[[Advance], Any], output: str, has_side_output: bool) -> None:
    """A closed pipe ends the command, so the table waits until a picture or page is written."""
    import shutil
    import tempfile

    from pmwed_slp._output.tables import write_table

    if not has_side_output:
        with progress("assessing", output) as advance, opened(output) as stream:
            write_table(stream.write, table(advance))
        return
    with tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY) as held:
        with progress("assessing") as advance:
            write_table(held.write, table(advance))
        held.seek(0)
        with opened(output) as stream:
            shutil.copyfileobj(held, stream)
