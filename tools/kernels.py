"""Record the kernels' signatures for `pmwed-slp compile`: `make kernels`.

It runs each plain command and then the tests, and notes which signatures they call. Arguments go
to pytest. With any, the signatures are added to those that still fit the code, in place of
replacing them: `make kernels ARGS=tests/search`.
"""

import importlib
import os
import pkgutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pmwed_slp
from pmwed_slp._jit.ahead.manifest import LOG_VARIABLE, OTHERS, Manifest, Stale
from pmwed_slp._jit.decorators import Kernel

_ROOT = Path(__file__).resolve().parents[1]
_EXAMPLES = _ROOT / "examples"
_REQUEST = ("plain.pmw", "-p", "CGGGCATTCTTGGGTGACGT", "-k", "3")
_ASSAYS = ("plain.pmw", "-f", _EXAMPLES / "assays.csv", "-k", "2")
# A first run of one of these has idle cores compile what it calls here.
_PLAIN = {
    "build": (_EXAMPLES / "genomes.fa.gz", "-o", "plain.pmw"),
    "search": _REQUEST,
    "grep": ("-k", "1", "temperature", _EXAMPLES / "drafts"),
    "variants": _REQUEST,
    "pcr": _ASSAYS,
    "assay": _ASSAYS,
    "append": ("plain.pmw", _EXAMPLES / "new_genomes.fa.gz"),
    "prepare": ("plain.pmw",),
}


def main(arguments):
    old = Manifest.read()
    new = Manifest({}, dict(old.types))
    with tempfile.TemporaryDirectory() as folder:
        for name, rest in _PLAIN.items():
            new.calls[name] = _calls_of(new, ["pmwed_slp", name, *rest], Path(folder), folder)
        tests = ["pytest", "-q", "--numprocesses", "auto", *arguments]
        others = set(_calls_of(new, tests, Path(folder), _ROOT))
    if arguments:
        others |= {call for call in old.all_calls() if fits(old, call)}
    new.calls[OTHERS] = sorted(others - set(new.all_calls()))
    new.write()
    print(f"The manifest lists {len(new.all_calls())} signatures.")
    if uncalled := _uncalled(new):
        print("Python called none of these, so `compile` leaves them out:", *uncalled, sep="\n  ")


def _uncalled(manifest):
    for module in pkgutil.walk_packages(pmwed_slp.__path__, "pmwed_slp."):
        importlib.import_module(module.name)
    called = {f"pmwed_slp.{call.split()[0]}" for call in manifest.all_calls()}
    functions = (kernel.function for kernel in Kernel.all)
    return sorted({f"{each.__module__}:{each.__qualname__}" for each in functions} - called)


def fits(manifest, call):
    try:
        manifest.resolved(call)
    except Stale:
        return False
    return True


def _calls_of(manifest, module_and_arguments, scratch, folder):
    (log := scratch / "log").write_bytes(b"")
    variables = os.environ | {LOG_VARIABLE: str(log), "PYTHONPATH": str(_ROOT)}
    output = None if module_and_arguments[0] == "pytest" else subprocess.DEVNULL
    command = [sys.executable, "-m", *map(str, module_and_arguments)]
    if subprocess.run(command, cwd=folder, env=variables, stdout=output).returncode:
        print(f"{' '.join(command)} failed, so signatures may be missing.", file=sys.stderr)
    return manifest.logged(log)


if __name__ == "__main__":
    main(sys.argv[1:])
