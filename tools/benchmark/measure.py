"""Wall-clock time of calls, and time and peak memory of whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

# A child's peak memory starts from its parent's, so a small process stands between.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
with open(sys.argv[1], "w") as report:
    print(time.perf_counter() - started, usage.ru_utime + usage.ru_stime, peak, file=report)
sys.exit(os.waitstatus_to_exitcode(status))
"""
# Containers often set these. The first would have every process compile numba's source again.
_DISTORTING = ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED")


class Usage(NamedTuple):
    seconds: float
    cpu: float  # seconds, of all threads
    peak: int  # resident bytes
    output: object  # what `consume` made of standard output
    messages: str


def require(condition, claim):
    """Stop the run: a time for a wrong answer is worth nothing."""
    if not condition:
        raise SystemExit(f"Inconsistent answers. This does not hold: {claim}")


def timed(function, *arguments, **options):
    """Return the seconds that one call takes, and its result."""
    started = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - started, result


def warm_time(function, *arguments, **options):
    """Return the median seconds of up to five calls, within about 0.3 s, after one to warm up."""
    function(*arguments, **options)
    seconds = []
    while len(seconds) < 5 and sum(seconds) < 0.3:
        seconds.append(timed(function, *arguments, **options)[0])
    return statistics.median(seconds)


def python(*arguments):
    return [sys.executable, *arguments]


NUMPY = python("-c", "import numpy")


def pmwed_slp(*arguments):
    return python("-m", "pmwed_slp", *arguments)


def process(command, consume=lambda stream: stream.read(), variables=None, **options):
    usual = {name: value for name, value in os.environ.items() if name not in _DISTORTING}
    options["env"] = usual | (variables or {})
    with tempfile.NamedTemporaryFile("r") as report, tempfile.TemporaryFile("w+") as errors:
        launcher = python("-S", "-c", _LAUNCHER, report.name, *map(str, command))
        with subprocess.Popen(launcher, stdout=subprocess.PIPE, stderr=errors, **options) as child:
            output = consume(child.stdout)
        errors.seek(0)
        if child.returncode:
            raise SystemExit(f"{' '.join(map(str, command))} failed:\n{errors.read()}")
        seconds, cpu, peak = report.read().split()
        return Usage(float(seconds), float(cpu), int(peak), output, errors.read())


def median_process(command, runs=3, **options):
    """Return the run of median time, which leaves out one that had to compile."""
    usages = [process(command, **options) for _ in range(runs)]
    return sorted(usages, key=lambda usage: usage.seconds)[(runs - 1) // 2]


def in_turns(runs, *commands):
    """Return each command's run of median time. Taking turns evens out a shared machine's drift."""
    rounds = [[process(command) for command in commands] for _ in range(runs)]
    by_command = zip(*rounds, strict=True)
    return [sorted(own, key=lambda usage: usage.seconds)[runs // 2] for own in by_command]
