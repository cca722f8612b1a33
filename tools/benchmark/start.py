"""Whole processes against Python's import of NumPy: how soon a command answers."""

import os
import statistics
from pathlib import Path

from tools.benchmark.corpora import MPOX, SARS2, UNREPEATED
from tools.benchmark.measure import pmwed_slp, process, python, require
from tools.benchmark.tables import at_most, duration, size, table, times
from tools.simulate import write_fasta

_YARDSTICK = python("-c", "import numpy")
_NOTE = (
    "Kernels cached, files in the page cache, k=3. Each command takes turns with "
    '`python -c "import numpy"`, and the ratio is that of their medians. Memory is the peak '
    "resident size. It counts the mapped pages of a prepared file, which processes share."
)


def run(bench):
    corpora = {name: bench.corpus(name) for name in (SARS2, MPOX, UNREPEATED)}
    ready, runs = {}, 1 if bench.quick else 7
    with table("Prepared files", "Collection", "Index", "Prepared", "`prepare`", "Memory") as row:
        process(pmwed_slp("prepare", _second_name(corpora[SARS2])))  # it may have to compile
        for name, corpus in corpora.items():
            ready[name] = _second_name(corpus)
            usage = process(pmwed_slp("prepare", ready[name]))
            sizes = (Path(f"{ready[name]}{suffix}").stat().st_size for suffix in ("", ".prepared"))
            row(name, *map(size, sizes), duration(usage.seconds), size(usage.peak))

    columns = "Work", "Collection", "Prepared", "Time", "Memory", "Against NumPy's import", "Target"
    with table("Starting at once", *columns, note=_NOTE) as row:

        def measured(work, name, is_prepared, target, command, *rest, runs=runs):
            index = ready[name] if is_prepared else corpora[name].index_path
            usage, ratio = _in_turns(pmwed_slp(command, index, *rest), runs)
            require("ignored" not in usage.messages, "the prepared file is used")
            verdict = at_most(ratio, target) if target else (times(ratio), "")
            cells = "yes" if is_prepared else "no", duration(usage.seconds), size(usage.peak)
            row(work, name, *cells, *verdict)
            return usage.output

        for name, *targets in ((SARS2, 3, None), (MPOX, 4.5, 2.5), (UNREPEATED, None, 4)):
            search = "search", "-p", corpora[name].patterns(22, 1)[0].decode(), "-k", 3
            plain = measured(
                "a 22-mer", name, False, targets[0], *search, runs=runs if targets[0] else 1
            )
            mapped = measured("a 22-mer", name, True, targets[1], *search)
            require(plain == mapped and b"22=" in plain, "preparing changes no answer")

        region = f"{next(iter(corpora[MPOX].load()))}:10001-11000"
        letters = measured("extract 1 kb", MPOX, True, 2.5, "extract", region).split(b"\n")[1:]
        require(b"".join(letters).upper() == corpora[MPOX].sequences[0][10_000:11_000], "extract")

        search = "search", "-f", _primers(bench, corpora[SARS2]), "-k", 3
        counts = measured("192 primers, counted", SARS2, True, 3, *search, "--count")
        rows = measured("192 primers, as TSV", SARS2, True, 5, *search)
        total = sum(int(line.split()[-1]) for line in counts.splitlines()[1:])
        require(total == rows.count(b"\n") - 1, "the command lists what it counts")
    for path in ready.values():
        os.remove(f"{path}.prepared")


def _in_turns(command, runs):
    process(command)  # it may have to compile
    turns = [(process(_YARDSTICK).seconds, process(command)) for _ in range(runs)]
    usage = sorted((ours for _, ours in turns), key=lambda ours: ours.seconds)[runs // 2]
    return usage, usage.seconds / statistics.median(seconds for seconds, _ in turns)


def _second_name(corpus):
    """Other suites must find the index unprepared."""
    if not (path := corpus.index_path.with_suffix(".ready.pmw")).exists():
        path.write_bytes(corpus.index_path.read_bytes())
    return path


def _primers(bench, corpus):
    if not bench.quick:
        return bench.file("patterns/artic_v5.3.2.fa")
    with open(path := bench.scratch / "start_primers.fa", "wb") as stream:
        write_fasta(
            stream, ((f"primer_{n}", each) for n, each in enumerate(corpus.patterns(24, 4)))
        )
    return path
