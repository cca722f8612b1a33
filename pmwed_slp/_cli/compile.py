"""`pmwed-slp compile`."""

import os
import platform
from collections.abc import Sequence

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.messages import counted, progress, say
from pmwed_slp._errors import Error, FileError, UsageError
from pmwed_slp._jit.processors import LEVELS, NATIVE


@click.command()
@click.option(
    "--cpu",
    "levels",
    type=click.Choice([NATIVE, *LEVELS]),
    multiple=True,
    default=[NATIVE],
    help="Compile for every processor of this level. Repeatable.  [default: native]",
)
@options.threads
def compile(levels: Sequence[str], threads: int | None) -> None:
    """Compile every kernel now, so that no later command has to.

    The kernels go to $PMWED_SLP_CACHE if that is set, or else into the installation, or else to
    ~/.cache/pmwed-slp. They serve read-only, and those of root serve every user. A machine takes
    the quickest kernels that it can run.

    \b
    Examples:
      pmwed-slp compile
      pmwed-slp compile --cpu x86-64-v3 --cpu x86-64-v4
    """
    import compileall

    from pmwed_slp._jit import cache
    from pmwed_slp._jit.ahead.processes import calls_for, compile_calls
    from pmwed_slp._threads import thread_count

    for level in levels:
        if level.startswith("x86") and platform.machine().lower() not in ("x86_64", "amd64"):
            raise UsageError(f"this machine is {platform.machine()}; use --cpu generic or {NATIVE}")
    if (folder := cache.shared_folder()) is None:
        raise FileError(
            "there is no place for the kernels. Set PMWED_SLP_CACHE to a folder that belongs to "
            "you, and that you but not everybody may write to"
        )
    # Some installers leave this to the first run, which may not be allowed to write.
    compileall.compile_dir(os.path.dirname(os.path.dirname(__file__)), quiet=2)
    calls, faults = calls_for(list(dict.fromkeys(levels))), list[str]()
    with progress("compiling") as advance:
        for done, fault in enumerate(compile_calls(calls, folder, thread_count(threads)), 1):
            faults += filter(None, [fault])
            advance(done, len(calls))
    if len(faults) == len(calls):
        raise Error(f"no kernel could be compiled. The first fault is in {faults[0]}")
    if faults:
        say(f"left out {counted(len(faults), 'kernel')}, such as {faults[0]}")
    say(f"{folder} holds {counted(len(calls) - len(faults), 'kernel')} for {', '.join(levels)}")
