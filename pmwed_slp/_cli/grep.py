"""`pmwed-slp grep`. Its options, output and exit statuses are those of GNU grep."""

import os
import stat
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, BinaryIO

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import is_terminal
from pmwed_slp._cli.messages import TERMINAL, hint_at_preparing, say
from pmwed_slp._errors import DataError, Error, FileError, UsageError
from pmwed_slp._request.outputs import STANDARD, Outputs, opened

if TYPE_CHECKING:
    from pmwed_slp._output.grep import Style

_MATCHED, _NONE_MATCHED, _TROUBLE = 0, 1, 2


def _flag(*names: str, meaning: str) -> options.Decorator:
    return click.option(*names, is_flag=True, help=meaning)


def _lines(*names: str, meaning: str) -> options.Decorator:
    return click.option(*names, type=click.IntRange(min=0), metavar="N", help=meaning)


@click.command()
@click.argument("arguments", metavar="[PATTERN] SOURCE...", type=options.PATH, nargs=-1)
@click.option("-e", "--pattern", "texts", metavar="PATTERN", multiple=True, help="Repeatable.")
@click.option(
    "-f", "--file", "files", type=options.PATH, metavar="FILE", multiple=True, help="One a line."
)
@click.option(
    "-k",
    metavar="K",
    help="The most a match may cost, or a share of the pattern's length such as 5%.  [default: 0]",
)
@options.edit_costs
@_flag("-i", "--ignore-case", meaning="Letters that differ only in case are equal.")
@_flag("-w", "--word", "--word-regexp", meaning="No letter, digit or _ may touch a match.")
@_flag("-n", "--line-number", meaning="Number the lines, from 1.")
@_flag("-l", "--files-with-matches", meaning="Print only the paths of files that match.")
@_flag("-c", "--count", meaning="Print only how many lines of each file match.")
@_flag("-o", "--only-matching", meaning="Print only the matches, one a line.")
@_lines("-A", "--after-context", meaning="Also print N lines after each.")
@_lines("-B", "--before-context", meaning="Also print N lines before each.")
@_lines("-C", "--context", meaning="Both of these.")
@_flag("-a", "--text", meaning="Print the lines of files with NUL bytes too.")
@_flag("--json", meaning="Print JSON Lines, with each line's best match and its cost.")
@click.option(
    "--color",
    type=click.Choice(["auto", "always", "never"]),
    default="auto",
    help="When to colour the matches.  [default: auto, on a terminal]",
)
@click.option("-r", "-H", "-F", is_flag=True, hidden=True, expose_value=False)  # they always hold
@options.only
@options.one_thread
def grep(**settings: Any) -> int:
    """Print the lines of a text that are within K of a pattern.

    A SOURCE is an index of text, a plain or compressed file, a folder, or `-`, which is also the
    default. Patterns are plain strings, and letters are Unicode characters. The exit status is 0
    if a line matched, 1 if none did, and 2 after an error.

    \b
    Examples:
      pmwed-slp grep -k 2 -n 'connection refused' logs.pmw
      pmwed-slp grep -k 1 -i -w Москва letters/
      pmwed-slp grep -k 0.5 --costs ocr.costs -l Congress scans.pmw
    """
    try:
        return _run(settings)
    except BrokenPipeError:
        raise
    except MemoryError:
        say("error: out of memory; use fewer patterns, or fewer lines of context")
    except (Error, OSError) as error:
        say(f"error: {error}")
    return _TROUBLE


def _run(settings: dict[str, Any]) -> int:
    from pmwed_slp._cli.costs import costs_of
    from pmwed_slp._output.grep import writer_for
    from pmwed_slp._request.grep import TextSources, matcher_for

    errors = []

    def report(error: Error) -> None:
        errors.append(error)
        stream.flush()
        say(f"error: {error}")

    def remark(message: str) -> None:
        stream.flush()
        say(message)

    style, (patterns, paths) = _style(settings), _patterns_and_paths(settings)
    costs = costs_of(settings)
    matcher = matcher_for(patterns, settings["k"], costs, settings["ignore_case"], settings["word"])
    prints_lines = not (style.counts or style.files_with_matches)
    with opened(STANDARD) as stream:
        output = _regular_file(stream) if prints_lines else None
        sources = TextSources(paths, settings["only"], TERMINAL, report, output)
        hint_at_preparing(sources.indexes, lambda: sources.seconds_to_save)
        writer = writer_for(stream.write, style, matcher, remark)
        for document in sources.documents(matcher, only_matching=not style.counts):
            try:
                writer.add(document)
            except (DataError, FileError) as error:
                report(error)
            if style.is_terminal:
                stream.flush()
    return _TROUBLE if errors else _MATCHED if writer.has_matched else _NONE_MATCHED


def _patterns_and_paths(settings: dict[str, Any]) -> tuple[Sequence[str | bytes], list[str]]:
    from pmwed_slp._request.grep import patterns_in

    patterns, paths, files = list(settings["texts"]), list(settings["arguments"]), settings["files"]
    if not patterns and not files:
        if not paths:
            raise UsageError("give a pattern, and then the files or the index to search")
        patterns.append(paths.pop(0))
    paths = paths or [STANDARD]
    Outputs().check_inputs([*paths, *files], settings)
    return [*patterns, *(each for file in files for each in patterns_in(file))], paths


def _style(settings: dict[str, Any]) -> "Style":
    from pmwed_slp._lines.documents import Context
    from pmwed_slp._output.grep import Style

    if settings["json"] and settings["only_matching"]:
        raise UsageError("--json gives each line's best match by its start and end; leave -o out")
    both, sides = settings["context"], (settings["before_context"], settings["after_context"])
    context = None
    if both is not None or sides != (None, None):
        context = Context(*(min((both or 0) if it is None else it, 1 << 62) for it in sides))
    terminal, colour = is_terminal(STANDARD), settings["color"]
    return Style(
        line_number=settings["line_number"],
        files_with_matches=settings["files_with_matches"],
        counts=settings["count"] and not settings["files_with_matches"],
        only_matching=settings["only_matching"],
        json=settings["json"],
        text=settings["text"],
        context=context,
        colour=colour == "always" or (colour == "auto" and terminal and not os.getenv("NO_COLOR")),
        is_terminal=terminal,
    )


def _regular_file(stream: BinaryIO) -> os.stat_result | None:
    try:
        status = os.fstat(stream.fileno())
    except OSError:  # it is no file of the system's
        return None
    return status if stat.S_ISREG(status.st_mode) else None
