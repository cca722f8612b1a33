"""PCR against other programs, and what `variants` and `assay` cost beyond their search."""

import random
import shutil
from pathlib import Path

from tools.benchmark.corpora import SARS2
from tools.benchmark.measure import median_process, pmwed_slp, process, require
from tools.benchmark.pcr_peers import MAX_LENGTH, PEERS
from tools.benchmark.peers import read_fasta
from tools.benchmark.tables import at_least, at_most, duration, size, table
from tools.simulate import write_fasta

_MISMATCHES = 2
_AFFORDABLE = {"ipcress": 250, "primersearch": 20, "seqkit": 5}  # genomes


def run(bench):
    corpus = bench.corpus(SARS2)
    pairs = _pairs(bench, corpus)
    primers = bench.scratch / "assays.fa"
    with open(primers, "wb") as stream:
        for name, (left, right) in pairs.items():
            write_fasta(
                stream, [(f"{name}_LEFT", left.encode()), (f"{name}_RIGHT", right.encode())]
            )
    note = (
        f"{len(pairs)} primer pairs on {SARS2}, as whole commands. `pcr` allows {_MISMATCHES} "
        "edits in each primer. Its peers allow no gaps and read the plain FASTA; we find each of "
        "their products that has no N. Their ratio is to `pcr`, and the others' to `search`, at "
        "k=3. Genomes that are cut at random at both ends are the worst case."
    )
    with table("Assays", "Command", "Time", "Memory", "Ratio", note=note) as row:
        _against_peers(bench, row, corpus, primers, pairs)
        _against_search(bench, row, corpus, primers)
        _on_bacteria(bench, row)


def _pairs(bench, corpus):
    if bench.quick:
        cuts = [cut.decode() for cut in corpus.patterns(300, 3)]
        turned = str.maketrans("ACGT", "TGCA")
        return {f"p_{n}": (it[:24], it[:-25:-1].translate(turned)) for n, it in enumerate(cuts)}
    oligos = dict(read_fasta(bench.file("patterns/artic_v5.3.2.fa")))
    names = [name.removesuffix("_LEFT") for name in oligos if name.endswith("_LEFT")]
    return {it: (oligos[f"{it}_LEFT"].decode(), oligos[f"{it}_RIGHT"].decode()) for it in names}


def _against_search(bench, row, corpus, primers):
    cut = bench.scratch / "cut.fa"
    rng = random.Random(1)
    with open(cut, "wb") as stream:
        for name, letters in read_fasta(corpus.plain):
            start, end = sorted(rng.randrange(len(letters)) for _ in range(2))
            write_fasta(stream, [(name, letters[start:end])])
    process(pmwed_slp("build", cut, "-o", cut.with_suffix(".pmw"), "--force"))
    runs = 1 if bench.quick else 3
    options = "-f", primers, "-k", 3, "-o", bench.scratch / "out.tsv"
    report = "assay", "--html", bench.scratch / "report.html"
    for label, command, index, target in (
        ("`variants`", ["variants"], corpus.index_path, 2),
        ("`assay --html`", report, corpus.index_path, None),
        ("`variants`, genomes cut at random", ["variants"], cut.with_suffix(".pmw"), None),
        ("`assay --html`, genomes cut at random", report, cut.with_suffix(".pmw"), 4),
    ):
        search = median_process(pmwed_slp("search", index, *options), runs)
        ours = median_process(pmwed_slp(*command, index, *options), runs)
        memory = at_most(ours.peak, target and target * search.peak, size)
        row(label, duration(ours.seconds), memory, at_most(ours.seconds / search.seconds, target))


def _on_bacteria(bench, row):
    """Most genomes lack each locus. The ratio is to `pcr`."""
    docs = Path("/usr/share/doc")
    files = sorted(docs.glob("ragout/examples/*/references/*.gz"))
    files += sorted(docs.glob("kleborate/examples/data/*.fna.xz"))
    label = "`assay --html`, twenty bacteria, to `pcr`"
    if bench.quick or len(files) != 20:
        row(label, "needs ragout-examples and kleborate-examples, and a full run", "", "")
        return
    process(pmwed_slp("build", *files, "-o", index := bench.scratch / "bacteria.pmw", "--force"))
    options = index, "-f", bench.file("patterns/bacterial_panel.csv"), "-k", 3
    species = "--metadata", bench.file("metadata/bacterial_species.tsv"), "--group", "species"
    report = "--per", "sample", *species, "--html", bench.scratch / "report.html"
    pcr = median_process(pmwed_slp("pcr", *options), 3)
    ours = median_process(pmwed_slp("assay", *options, *report), 3)
    row(label, duration(ours.seconds), size(ours.peak), at_most(ours.seconds / pcr.seconds, 4))


def _against_peers(bench, row, corpus, primers, pairs):
    command = pmwed_slp("pcr", corpus.index_path, "-f", primers, "-k", _MISMATCHES)
    ours = median_process(command, 1 if bench.quick else 5)
    ungapped = _products(process([*command, "--indel", "inf"]).output)
    records = list(read_fasta(corpus.plain))
    row("`pcr`", duration(ours.seconds), size(ours.peak), "")
    for name, peer in PEERS.items():
        if not shutil.which(name):
            row(name, "not installed", "", "")
            continue
        sample = dict(records[:: bench.step(len(records), _AFFORDABLE[name])])
        start, _ = _run_peer(bench, peer, pairs, {"empty": b"A" * 50})
        seconds, theirs = _run_peer(bench, peer, pairs, sample)
        seconds = start + max(0, seconds - start) * len(records) / len(sample)
        clean = {it for it in theirs if not sample[it[1]][it[2] : it[3]].strip(b"ACGT")}
        require(clean and clean <= ungapped, f"we find each product of {name} that has no N")
        row(name, duration(seconds), "", at_least(seconds / ours.seconds, 50))


def _run_peer(bench, peer, pairs, records):
    """The records are numbered, since some peers respell their names."""
    texts, names = bench.scratch / "sample.fa", list(records)
    with open(texts, "wb") as stream:
        write_fasta(stream, ((f"r{at}", it) for at, it in enumerate(records.values())))
    run = peer(pairs, texts, bench.scratch, _MISMATCHES)
    usage = process(run.command)
    return usage.seconds, {
        (assay, names[int(record[1:])], start, end)
        for assay, record, start, end in run.products(usage.output)
        if end - start <= MAX_LENGTH
    }


def _products(output):
    rows = (line.split("\t") for line in output.decode().splitlines()[1:])
    return {(assay, record, int(start), int(end)) for assay, _, record, _, start, end, *_ in rows}
