"""Whole commands with a file of primers, guides or motifs, against the peers' bare searches."""

from tools.benchmark.corpora import AUREUS, MPOX, SARS2
from tools.benchmark.many import edited_patterns
from tools.benchmark.measure import median_process, pmwed_slp, process, require
from tools.benchmark.motifs import against_scanners
from tools.benchmark.peers import only_acgt, read_fasta
from tools.benchmark.quickest import Timing, quickest
from tools.benchmark.tables import at_least, duration, table

_NOTE = (
    "Our whole `search` command, to TSV, against the peer's search alone; two threads each. Guides "
    "are 20-mers with `--pam NGG`; sassy takes guide and PAM as one pattern. seqkit is a whole "
    "command too. Motifs are counted at p = 1e-5 on one thread, against the quicker of MOODS and "
    "lightmotif, which get our thresholds."
)


def run(bench):
    columns = "Work", "Collection", "Time", "Peer", "Its time", "Speed-up"
    with table("Panels, guides and motifs", *columns, note=_NOTE) as row:

        def beside(work, name, ours, theirs, target=None):
            speed_up = at_least(theirs.seconds / ours.seconds, target)
            row(work, name, duration(ours.seconds), theirs.mode, duration(theirs.seconds), speed_up)

        for name, target in ((SARS2, 8), (MPOX, 25)):
            corpus, primers = bench.corpus(name), bench.primers(name)
            ours = _search(bench, corpus.index_path, primers, "-k", 3)
            theirs = quickest(bench, corpus.sequences, list(primers.values()), 3, threads=2)
            beside(f"{len(primers)} primers, k=3", name, ours, theirs, target)
        beside("a primer, k=3, no gaps", MPOX, *_against_seqkit(bench))
        count, plain, prepared, theirs = _guides(bench)
        beside(f"{count:,} guides, k=4", AUREUS, plain, theirs, 30)
        beside(f"{count:,} guides, k=4", f"{AUREUS}, prepared", prepared, theirs, 30)
        count, ours, theirs = against_scanners(bench, bench.corpus(MPOX))
        beside(f"{count} motifs", MPOX, ours, theirs, 20)
        count, ours = _very_many(bench)
        row(f"{count:,} primers, k=3", AUREUS, duration(ours.seconds), "", "", "")


def _search(bench, index, patterns, *options):
    file = bench.saved("patterns.fa", patterns)
    command = pmwed_slp("search", index, "-f", file, "-t", 2, *options)
    return median_process(command, 1 if bench.quick else 3)


def _rows(usage):
    return [line.split("\t") for line in usage.output.decode().splitlines()[1:]]


def _against_seqkit(bench):
    corpus, primer = bench.corpus(MPOX), dict(list(bench.primers(MPOX).items())[2:3])
    ours = _search(bench, corpus.index_path, primer, "-k", 3, "--indel", "inf")
    step = bench.step(corpus.plain.stat().st_size, 8e6)
    sample = dict(list(read_fasta(corpus.plain))[::step])
    files = bench.saved("patterns.fa", primer), bench.saved("sample.fa", sample)
    theirs = process([bench.program("seqkit"), "locate", "-m", 3, "-j", 2, "-f", *files])
    clean = {name for name, letters in sample.items() if only_acgt(letters) == letters}
    found = {(record, strand, end) for _, _, record, strand, _, end, *_ in _rows(ours)}
    located = {(record, strand, end) for record, _, _, strand, _, end, _ in _rows(theirs)}
    require(all(hit[0] not in clean for hit in found ^ located), "positions equal seqkit's")
    share = sum(map(len, sample.values())) / sum(map(len, corpus.sequences))
    return ours, Timing(theirs.seconds / share, "seqkit locate")


def _guides(bench):
    corpus, count = bench.corpus(AUREUS), 4 if bench.quick else 1000
    sites = [cut for cut in corpus.patterns(23, 100 * count) if cut.endswith(b"GG")]
    guides = list(dict.fromkeys(site[:20] for site in sites))[:count]
    named = {guide.decode(): guide for guide in guides}
    plain, prepared = (
        _search(bench, index, named, "--pam", "NGG", "-k", 4)
        for index in (corpus.index_path, corpus.prepared_path)
    )
    require(prepared.output == plain.output, "preparing changes no answer")
    exact = {cells[0] for cells in _rows(plain) if cells[6] == "0"}
    require(exact == set(named), "each guide is found where it was cut")
    theirs = quickest(bench, corpus.sequences, [guide + b"NGG" for guide in guides], 4, threads=2)
    return len(guides), plain, prepared, theirs


def _very_many(bench):
    """One in 1,000 is a repeat of one or two letters, which has many candidates."""
    corpus, count = bench.corpus(AUREUS), 100 if bench.quick else 100_000
    patterns = edited_patterns(corpus, 22, count)
    for number in range(0, count, 1000):
        patterns[f"p{number}"] = (b"AT", b"AA", b"CA")[number % 3] * 11
    search = pmwed_slp("search", corpus.index_path, "-f", bench.saved("patterns.fa", patterns))
    return count, process([*search, "-k", 3, "-t", 2, "-o", "/dev/null"])
