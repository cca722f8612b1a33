"""The group of commands, and the one place where errors become messages and exit statuses."""

import warnings
from collections.abc import Sequence
from typing import Any

import click

from pmwed_slp._cli.append import append
from pmwed_slp._cli.assay import assay
from pmwed_slp._cli.build import build
from pmwed_slp._cli.check import check
from pmwed_slp._cli.export import export
from pmwed_slp._cli.extract import extract
from pmwed_slp._cli.info import info
from pmwed_slp._cli.merge import merge
from pmwed_slp._cli.messages import say
from pmwed_slp._cli.pcr import pcr
from pmwed_slp._cli.search import search
from pmwed_slp._cli.variants import variants
from pmwed_slp._errors import Error, UsageError
from pmwed_slp._jit.notice import before_first_compilation
from pmwed_slp._version import __version__

_BAD_DATA, _BAD_USAGE, _INTERRUPTED = 1, 2, 130
_COMPILING = "compiling for this machine; a feature's first use can take up to a minute"


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:  # the reader has all it wants; click would call that a failure
            return 0


@click.group(
    cls=_Commands,
    commands=[build, search, variants, pcr, assay, extract, append, merge, export, info, check],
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


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status."""
    before_first_compilation(lambda: say(_COMPILING))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say(str(message))
            return commands.main(arguments, "pmwed-slp", standalone_mode=False) or 0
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
    except Error as error:
        return _fail(str(error), _BAD_DATA)
    except MemoryError:
        return _fail("out of memory; split the input, or use a smaller k", _BAD_DATA)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", _BAD_DATA)


def _fail(message: str, status: int) -> int:
    say(f"error: {message}")
    return status
