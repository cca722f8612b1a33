"""`grep` in an index of source trees, against ugrep in the files."""

import random
import shutil
from pathlib import Path

from tools.benchmark.corpora import UnavailableError
from tools.benchmark.measure import in_turns, pmwed_slp, process, require
from tools.benchmark.tables import at_least, at_most, duration, size, table

_PATTERNS = {"get_queryset(self)": [], "ImproperlyConfigured": [], "пользователь": ["-i"]}
_NOTE = (
    "Whole commands on one thread, k=2, into a pipe. The gain is over `ugrep -r -F -Z2 -J1` on the "
    "files, run in turns. ugrep never edits a pattern's first letter, so it may find fewer lines."
)


def run(bench):
    ugrep, trees = bench.program("ugrep"), _trees(bench)
    plain, ready = bench.scratch / "lines.pmw", bench.scratch / "lines.ready.pmw"
    process(pmwed_slp("build", trees, "-o", plain, "--format", "raw", "--alphabet", "bytes"))
    process(pmwed_slp("prepare", shutil.copy(plain, ready)))
    columns = "Pattern", "Lines", "ugrep", "Index", "Gain", "Prepared", "Gain"
    with table("Lines of text", *columns, note=_NOTE) as row:
        for pattern, flags in list(_PATTERNS.items())[-1 if bench.quick else 0 :]:
            peer = [ugrep, "-r", "-F", "-Z2", "-J1", *flags, pattern, trees]
            ours = [pmwed_slp("grep", "-k", 2, *flags, pattern, index) for index in (plain, ready)]
            theirs, first, second = in_turns(1 if bench.quick else 5, peer, *ours)
            require(first.output == second.output != b"", "preparing changes no answer")
            row(
                f"`{' '.join([*flags, pattern])}`",
                f"{len(first.output.splitlines()):,}",
                duration(theirs.seconds),
                duration(first.seconds),
                at_least(theirs.seconds / first.seconds, 2),
                duration(second.seconds),
                at_least(theirs.seconds / second.seconds, 5),
            )
    text = sum(path.stat().st_size for path in trees.rglob("*") if path.is_file())
    prepared = at_most(Path(f"{ready}.prepared").stat().st_size, text / 4, size)
    print(f"Text: {size(text)}. Index: {size(plain.stat().st_size)}. Prepared: {prepared}.\n")


def _trees(bench):
    if not bench.quick:
        if not bench.source_trees:
            raise UnavailableError("there are no source trees; give --source-trees")
        return bench.source_trees
    rng, folder = random.Random(1), bench.scratch / "trees"
    words = [*_PATTERNS, *(f"word_{number}" for number in range(50))]
    lines = [" ".join(rng.choices(words, k=4)) + "\n" for _ in range(200)]
    folder.mkdir()
    for version in range(3):
        (folder / f"v{version}.txt").write_text("".join(lines[version:]), "utf-8")
    return folder
