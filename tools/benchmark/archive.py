"""An index in place of the FASTA: getting all of it back, and searching a part of it."""

import zlib

import zstandard

from tools.benchmark.corpora import PNEUMOCOCCI
from tools.benchmark.measure import in_turns, pmwed_slp, process, require
from tools.benchmark.tables import at_most, duration, size, table

_NOTE = (
    "Whole commands on one thread, run in turns. The FASTA goes to /dev/null, and is compressed at "
    "zstd's default level. The searches are for a 22-mer at k=3, on the prepared index."
)


def run(bench):
    corpus, runs = bench.corpus(PNEUMOCOCCI), 1 if bench.quick else 5
    columns = "Work", "Time", "Memory", "Compared with", "Ratio"
    with table(f"{PNEUMOCOCCI} as an archive", *columns, note=_NOTE) as row:
        _subsets(bench, row, corpus, runs)
        _extract(bench, row, corpus, bench.program("zstd"), runs)


def _digest(stream):
    digest = 0
    while chunk := stream.read(1 << 20):
        digest = zlib.crc32(chunk, digest)
    return digest


def _extract(bench, row, corpus, zstd, runs):
    packed = bench.scratch / "all.fa.zst"
    with open(corpus.plain, "rb") as source, open(packed, "wb") as target:
        zstandard.ZstdCompressor(write_checksum=True).copy_stream(source, target)
    ours, theirs = pmwed_slp("extract", corpus.index_path, "-t", 1), [zstd, "-dqc", packed]
    digests = {process(command, _digest).output for command in (ours, theirs)}
    require(len(digests) == 1, "extract gives the FASTA")
    ours, theirs = in_turns(
        runs, [*ours, "-o", "/dev/null"], [zstd, "-dqf", packed, "-o", "/dev/null"]
    )
    ratio = at_most(ours.seconds / theirs.seconds, 2)
    row("extracting everything", duration(ours.seconds), size(ours.peak), "`zstd -d`", ratio)


def _subsets(bench, row, corpus, runs):
    [primer], ids = corpus.patterns(22, 1), list(corpus.load())
    search = pmwed_slp("search", corpus.prepared_path, "-p", primer.decode(), "-k", 3, "-t", 1)
    for label, chosen in ("one record", ids[-1:]), ("a hundredth", ids[::100]), ("half", ids[::2]):
        names = bench.scratch / "names.txt"
        names.write_text("\n".join(chosen))
        some, whole = in_turns(runs, [*search, "--only", f"@{names}"], search)
        wanted = {b"record", *map(str.encode, chosen)}
        rows = [line for line in whole.output.splitlines() if line.split(b"\t")[2] in wanted]
        require(some.output.splitlines() == rows, "a subset has the rows of the whole")
        ratio = at_most(some.seconds / whole.seconds, 1)
        row(f"searching {label}", duration(some.seconds), size(some.peak), "searching all", ratio)
