"""A real build and search when the loader does not fit numba."""

import subprocess
import sys

import pytest
from command import ENVIRONMENT, ROOT, output_of

pytestmark = pytest.mark.processes

# None in sys.modules makes an import fail, as it would if numba had moved what the loader needs.
WITHOUT_LOADER = """
import sys
sys.modules["pmwed_slp._jit.compiler"] = sys.modules["pmwed_slp._jit.entry_point"] = None
from pmwed_slp._cli import main
main()
"""


def test_a_build_and_a_search_through_numba_alone(tmp_path):
    def through_numba(*arguments, **variables):
        variables |= {"PMWED_SLP_CACHE": str(tmp_path / "cache")}
        line = [sys.executable, "-c", WITHOUT_LOADER, *arguments, "-t", "1"]
        done = subprocess.run(line, env=ENVIRONMENT | variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    genomes = ROOT / "examples/genomes.fa.gz"
    index, usual = tmp_path / "index.pmw", tmp_path / "usual.pmw"
    assert "compiled anew in each process" in through_numba("build", genomes, "-o", index).stderr
    output_of("build", genomes, "-o", usual)
    assert index.read_bytes() == usual.read_bytes()

    search = ("search", index, "-p", "CGGGCATTCTTGGGTGACGT", "-k", "3")
    done = through_numba(*search, PMWED_SLP_DISPATCH="numba", NUMBA_DISABLE_JIT="1")
    assert done.stdout == output_of(*search) and done.stdout.count("\n") > 50
    assert "compiled anew" not in done.stderr
