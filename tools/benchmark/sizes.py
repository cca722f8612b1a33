"""The size of an index against xz. Nothing is timed, so the machine need not be quiet."""

import lzma

from tools.benchmark.corpora import AUREUS, MPOX, SARS2
from tools.benchmark.tables import at_most, size, table


def run(bench):
    note = "xz is the file as published for the viruses, and `xz -9` of the FASTA for S. aureus."
    with table("Index size", "Collection", "FASTA", "xz", "Index", "Ratio", note=note) as row:
        for name in (SARS2, MPOX, AUREUS):
            corpus = bench.corpus(name)
            if name == AUREUS or bench.quick:
                packed = len(lzma.compress(corpus.plain.read_bytes(), preset=9))
            else:
                packed = bench.file(f"genomes/{name}.fa.xz").stat().st_size
            plain, ours = corpus.plain.stat().st_size, corpus.index_path.stat().st_size
            row(name, size(plain), size(packed), size(ours), at_most(ours / packed, 2))
