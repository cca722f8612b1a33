"""`screen` against blastn: ResFinder in bacteria, and what `search` takes for a few genes."""

import random
import shutil
from pathlib import Path

from xopen import xopen

import pmwed_slp as pw
from tools.benchmark.corpora import COLI, PNEUMOCOCCI
from tools.benchmark.measure import in_turns, pmwed_slp, process, require
from tools.benchmark.peers import read_fasta
from tools.benchmark.tables import at_most, duration, size, table

_RESFINDER = Path("/usr/share/resfinder/db")
_KLEBSIELLA = Path("/usr/share/doc/kleborate/examples/data")
_RAGOUT = Path("/usr/share/doc/ragout/examples")
_COLUMNS = "6 qseqid sseqid sstart send qstart qend qlen pident"
_SAME_SCORES = "-reward", 2, "-penalty", -3, "-gapopen", 5, "-gapextend", 2


def run(bench):
    bench.program("blastn")
    genes = _genes(bench)
    note = (
        "Whole commands on one thread, with the index prepared and blastn's database made. blastn "
        "is megablast for `screen`, and `-task blastn` for `search`. The ratio is our time over "
        "its time. Given our scores, it finds no alignment at the thresholds that `screen` lacks."
    )
    runs = 1 if bench.quick else 3
    with table("Genes", "Work", "Time", "Memory", "blastn", "Ratio", note=note) as row:

        def compare(label, ours, theirs, target):
            ours, theirs = in_turns(runs, pmwed_slp(*ours, "-t", 1), theirs)
            figures = duration(ours.seconds), at_most(ours.peak, 1e9, size)
            row(
                label,
                *figures,
                duration(theirs.seconds),
                at_most(ours.seconds / theirs.seconds, target),
            )

        for number, (name, files, target) in enumerate(_collections(bench)):
            index, blastn = _databases(bench, name, files)
            screen = "screen", index, "-f", genes
            compare(f"`screen`, {name}", screen, [*blastn, "-query", genes], target)
            found = process([*blastn, "-query", genes, *_SAME_SCORES]).output
            _check(process(pmwed_slp(*screen, "--all")).output, found)
            if not number:
                every = list(read_fasta(genes))
                few = bench.saved("few.fa", dict(every[:: len(every) // 20 + 1]))
                for share in ("15%",) if bench.quick else ("10%", "15%", "20%"):
                    theirs = [*blastn, "-query", few, "-task", "blastn"]
                    label = f"`search -k {share}` for 20 genes, {name}"
                    compare(label, ("search", index, "-f", few, "-k", share), theirs, None)


def _genes(bench):
    if not bench.quick:
        return _joined(bench.scratch / "genes.fa", sorted(bench.file(_RESFINDER).glob("*.fsa")))
    rng, genes = random.Random(1), {}
    for number, cut in enumerate(bench.corpus(COLI).patterns(300, 3)):
        changed = (rng.choice(b"ACGT") if rng.random() < 0.04 else letter for letter in cut)
        genes[f"gene_{number}"] = bytes(changed)
    return bench.saved("genes.fa", genes)


def _collections(bench):
    """Yield a name, the files, and the most that the ratio should be."""
    if bench.quick:
        yield COLI, [bench.corpus(COLI).plain], None
        return
    klebsiella = sorted(bench.file(_KLEBSIELLA).glob("*.fna.xz"))
    yield "four Klebsiella", klebsiella, 3
    others = sorted(bench.file(_RAGOUT).glob("*/references/*.fasta.gz"))
    yield "twenty bacteria", klebsiella + others, None
    yield PNEUMOCOCCI, [bench.corpus(PNEUMOCOCCI).plain], 1 / 3


def _joined(path, files):
    with open(path, "wb") as out:
        for file in files:
            with xopen(file, "rb") as stream:
                shutil.copyfileobj(stream, out)
            out.write(b"\n")
    return path


def _databases(bench, name, files):
    """Return our index, and how blastn's command begins."""
    base = bench.scratch / name.replace(" ", "_")
    plain = files[0] if len(files) == 1 else _joined(base.with_suffix(".fa"), files)
    process([bench.program("makeblastdb"), "-dbtype", "nucl", "-in", plain, "-out", base])
    pw.build(files).save(index := base.with_suffix(".genes.pmw"))
    pw.prepare(index)
    return index, ["blastn", "-db", base, "-outfmt", _COLUMNS, "-max_target_seqs", 100_000]


def _check(ours, theirs):
    places = {}
    for line in ours.decode().splitlines()[1:]:
        _, record, _, start, end, gene, *_ = line.split("\t")
        places.setdefault((gene, record), []).append((int(start), int(end)))
    for line in theirs.decode().splitlines():
        gene, record, *numbers, identity = line.split("\t")
        first, last, gene_first, gene_last, length = map(int, numbers)
        if float(identity) >= 90 and gene_last - gene_first + 1 >= 0.6 * length:
            middle = (first + last) // 2
            is_found = any(start <= middle < end for start, end in places.get((gene, record), []))
            require(is_found, f"`screen` has blastn's alignment {line}")
