"""The group of commands, and the one place where errors become messages and exit statuses."""

import importlib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import click

from pmwed_slp._cli.messages import say
from pmwed_slp._errors import Error, StandingError, UsageError
from pmwed_slp._jit.monitoring import before_first_compilation
from pmwed_slp._version import __version__

# Each is a function of that name in a module of that name.
_NAMES = """
build search grep variants pcr assay screen extract append remove merge export info check prepare
compile
""".split()
_BAD_DATA, _BAD_USAGE, _GRAVE_STANDING, _INTERRUPTED = 1, 2, 3, 130
_COMPILING = "compiling for this machine; a feature's first use can take up to a minute"
_OWN_PROCESS = object()


class _OnDemand(Mapping[str, click.Command]):
    def __getitem__(self, name: str) -> click.Command:
        if name not in _NAMES:
            raise KeyError(name)
        return getattr(importlib.import_module(f"pmwed_slp._cli.{name}"), name)

    def __iter__(self) -> Iterator[str]:
        return iter(_NAMES)

    def __len__(self) -> int:
        return len(_NAMES)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        if ctx.obj is _OWN_PROCESS:
            before_first_compilation(lambda: _compile_in_background(ctx))
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # the reader has all it wants; click would call that a failure
            return 0


@click.group(
    cls=_Commands,
    commands=_OnDemand(),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, message="%(prog)s %(version)s")
def commands() -> None:
    """Compress similar sequences, and find every match within a weighted edit distance.

    \b
    Examples:
      pmwed-slp build genomes.fa.xz -o genomes.pmw
      pmwed-slp search genomes.pmw -p GACCCCAAAATCAGCGAAAT -k 3
      pmwed-slp variants genomes.pmw -f primers.fa -k 3 --plot primers.png
      pmwed-slp assay genomes.pmw -f assays.csv -k 3 --html report.html
      pmwed-slp search --help

    \b
    Shell completion (or zsh_source):
      eval "$(_PMWED_SLP_COMPLETE=bash_source pmwed-slp)"
    """


def run(arguments: Sequence[str], own_process: bool = False) -> int:
    """Run a command line, and return its exit status. Only a process of its own starts others."""
    place = _OWN_PROCESS if own_process else None
    before_first_compilation(lambda: say(_COMPILING))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(str(message))
            return commands.main(arguments, "pmwed-slp", standalone_mode=False, obj=place) or 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return _BAD_USAGE
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "pmwed-slp"
        return _fail(f"{error.format_message()}\nSee `{command} --help`.", _BAD_USAGE)
    except click.Abort:
        return _INTERRUPTED
    except UsageError as error:
        return _fail(str(error), _BAD_USAGE)
    except StandingError as error:
        say(str(error))
        return _GRAVE_STANDING
    except Error as error:
        return _fail(str(error), _BAD_DATA)
    except MemoryError:
        return _fail("out of memory; split the input, or use a smaller k", _BAD_DATA)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", _BAD_DATA)


def _compile_in_background(context: click.Context) -> None:
    from pmwed_slp._jit.ahead.processes import compile_in_background
    from pmwed_slp._threads import thread_count

    compile_in_background(
        context.invoked_subcommand or "", thread_count(context.meta.get("threads"))
    )


def _fail(message: str, status: int) -> int:
    say(f"error: {message}")
    return status
