"""`make demo`: simulate a collection of genomes, compress it, and search it."""

import argparse
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tools.examples import assay, fasta
from tools.simulate import Model, ancestor, genomes, write_fasta

_COSTS = "-k 4 --transition 1 --substitution 2 --indel 3"
_HITS_SHOWN = 4


def main(arguments=None):
    parser = argparse.ArgumentParser("python -m tools.demo", description=__doc__)
    parser.add_argument("--genomes", type=int, default=1000, help="default: 1000")
    count = parser.parse_args(arguments).genomes
    if count < 1:
        parser.error("--genomes must be at least 1")
    model = Model(substitutions=10, indels=1.5, population=50)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        _explain(f"SIMULATED data: {count:,} genomes that evolved from one random ancestor.")
        with open(folder / "simulated.fa", "wb") as stream:
            write_fasta(stream, genomes(count, model))
            print(f"simulated.fa has {stream.tell():,} bytes.")
        root = ancestor(model)
        (folder / "primers.fa").write_bytes(fasta(assay(root, "simulated", 1000)))
        print(_run(folder, "build simulated.fa -o simulated.pmw"), end="")

        _explain("Find three oligos. A transition costs 1, a transversion 2 and a gap 3.")
        search = f"search simulated.pmw -f primers.fa {_COSTS}"
        print(_run(folder, f"{search} --count").expandtabs(14), end="")
        hits = _run(folder, f"{search} --format pretty").split("\n\n")[:-1]
        unlike = list({hit.partition("\n")[2]: hit for hit in reversed(hits)}.values())
        unlike.sort(key=lambda hit: hit.count("|") - len(hit.splitlines()[2].strip()))
        print(f"{len(hits):,} hits; the most edited ones:\n")
        print("\n\n".join(unlike[:_HITS_SHOWN]))

        _explain("Do the oligos still match? A site that is only N is masked, not mutated.")
        _print_table(_run(folder, f"variants simulated.pmw -f primers.fa {_COSTS}"))
    _explain("Next: README.md, and docs/cookbook.md for your own data.")


def _explain(text):
    print(f"\n# {text}")


def _run(folder, arguments):
    print(f"\n$ pmwed-slp {arguments}", flush=True)
    started = time.perf_counter()
    command = [sys.executable, "-m", "pmwed_slp", *shlex.split(arguments)]
    done = subprocess.run(command, cwd=folder, stdout=subprocess.PIPE, text=True)
    if done.returncode:
        sys.exit(done.returncode)
    print(f"({time.perf_counter() - started:.1f} s)")
    return done.stdout


def _print_table(text):
    rows = [line.split("\t") for line in text.splitlines()]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


if __name__ == "__main__":
    main()
