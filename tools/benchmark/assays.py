"""PCR against other programs, and what `variants` and `assay` cost beyond their search."""

import random
import shutil

from tools.benchmark.corpora import SARS2, sample_label
from tools.benchmark.measure import median_process, pmwed_slp, process, require
from tools.benchmark.pcr_peers import MAX_LENGTH, PEERS
from tools.benchmark.peers import read_fasta
from tools.benchmark.tables import at_least, at_most, duration, size, table, times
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
    _against_search(bench, corpus, primers, 2 * len(pairs))
    _against_peers(bench, corpus, primers, pairs)


def _pairs(bench, corpus):
    if bench.quick:
        cuts = [cut.decode() for cut in corpus.patterns(300, 3)]
        turned = str.maketrans("ACGT", "TGCA")
        return {f"p_{n}": (it[:24], it[:-25:-1].translate(turned)) for n, it in enumerate(cuts)}
    oligos = dict(read_fasta(bench.file("patterns/artic_v5.3.2.fa")))
    names = [name.removesuffix("_LEFT") for name in oligos if name.endswith("_LEFT")]
    return {it: (oligos[f"{it}_LEFT"].decode(), oligos[f"{it}_RIGHT"].decode()) for it in names}


def _against_search(bench, corpus, primers, count):
    cut = bench.scratch / "cut.fa"
    rng = random.Random(1)
    with open(cut, "wb") as stream:
        for name, letters in read_fasta(corpus.plain):
            start, end = sorted(rng.randrange(len(letters)) for _ in range(2))
            write_fasta(stream, [(name, letters[start:end])])
    process(pmwed_slp("build", cut, "-o", cut.with_suffix(".pmw"), "--force"))
    note = (
        f"{count} primers at k=3, as whole processes. Each record without a hit has to be placed, "
        "so genomes that are cut at random at both ends are the worst case."
    )
    columns = "Collection", "Command", "Time", "Ratio", "Target", "Memory", "Ratio", "Target"
    commands = {
        "`variants`": ("variants",),
        "`assay --html`": ("assay", "--html", bench.scratch / "report.html"),
    }
    runs = 1 if bench.quick else 3
    with table("Assessing against searching", *columns, note=note) as row:
        for title, index in (
            (SARS2, corpus.index_path),
            ("cut at random", cut.with_suffix(".pmw")),
        ):
            options = index, "-f", primers, "-k", 3, "-o", bench.scratch / "out.tsv"
            search = median_process(pmwed_slp("search", *options), runs)
            row(title, "`search`", duration(search.seconds), "", "", size(search.peak), "", "")
            for label, command in commands.items():
                ours = median_process(pmwed_slp(*command, *options), runs if title == SARS2 else 1)
                has_target = title == SARS2 and command[0] == "variants"
                slower, larger = (
                    at_most(ratio, 2) if has_target else (times(ratio), "")
                    for ratio in (ours.seconds / search.seconds, ours.peak / search.peak)
                )
                row(title, label, duration(ours.seconds), *slower, size(ours.peak), *larger)


def _against_peers(bench, corpus, primers, pairs):
    command = pmwed_slp("pcr", corpus.index_path, "-f", primers, "-k", _MISMATCHES)
    ours = median_process(command, 1 if bench.quick else 5)
    ungapped = _products(process([*command, "--indel", "inf"]).output)
    note = (
        f"{len(pairs)} primer pairs on {SARS2}, with {_MISMATCHES} edits in each primer, as whole "
        "processes. The peers allow no gaps, and read the plain FASTA; their time on a sample is "
        "scaled up, less their start. The last column compares the sample's products with ours "
        "without gaps. Some peers let an N match."
    )
    columns = "Program", "Sample", "Time", "Ratio", "Target", "Products: both, ours, theirs only"
    records = list(read_fasta(corpus.plain))
    with table("PCR", *columns, note=note) as row:
        row("pmwed-slp", "all", duration(ours.seconds), "", "", f"{ours.output.count(10) - 1:,}")
        for name, peer in PEERS.items():
            if not shutil.which(name):
                row(name, "not installed", "", "", "", "")
                continue
            step = bench.step(len(records), _AFFORDABLE[name])
            sample = dict(records[::step])
            start, _ = _run_peer(bench, peer, pairs, {"empty": b"A" * 50})
            seconds, theirs = _run_peer(bench, peer, pairs, sample)
            seconds = start + max(0, seconds - start) * len(records) / len(sample)
            own = {product for product in ungapped if product[1] in sample}
            clean = {it for it in theirs if not sample[it[1]][it[2] : it[3]].strip(b"ACGT")}
            require(clean and clean <= own, f"we find each product of {name} that has no N")
            counts = f"{len(own & theirs):,}, {len(own - theirs):,}, {len(theirs - own):,}"
            ratio = at_least(seconds / ours.seconds, 50)
            row(name, sample_label(step), duration(seconds), *ratio, counts)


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
