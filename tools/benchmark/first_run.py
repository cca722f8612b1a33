"""The first `build` and `search` on a machine, which compile their kernels."""

from tools.benchmark.measure import pmwed_slp, process, require
from tools.benchmark.tables import at_most, duration, table
from tools.simulate import Model, ancestor, genomes, write_fasta


def run(bench):
    texts, index = bench.scratch / "first.fa", bench.scratch / "first.pmw"
    with open(texts, "wb") as stream:
        write_fasta(stream, genomes(20))
    primer = ancestor(Model())[1000:1022].decode()
    columns = "Threads", "`build`", "`search`", "Both say why", "Sum", "Target"
    with table("Nothing cached", *columns) as row:
        for threads, target in ((1, 45), (2, 20)):
            # A quick run keeps the usual cache.
            empty = (
                {} if bench.quick else {"PMWED_SLP_CACHE": str(bench.scratch / f"cache-{threads}")}
            )
            build, search = (
                process(pmwed_slp(*arguments, "-t", threads), variables=empty)
                for arguments in (
                    ("build", texts, "-o", index, "--force"),
                    ("search", index, "-p", primer, "-k", 3),
                )
            )
            require(b"22=" in search.output, "the first search finds its primer")
            told = all("compil" in usage.messages.lower() for usage in (build, search))
            cells = (duration(build.seconds), duration(search.seconds), "yes" if told else "no")
            row(threads, *cells, *at_most(build.seconds + search.seconds, target, duration))
