"""The first `build` and `search` on a machine, which compile their kernels."""

from tools.benchmark.measure import pmwed_slp, process, require
from tools.benchmark.tables import at_most, duration, table
from tools.simulate import Model, ancestor, genomes, write_fasta


def run(bench):
    texts, index = bench.scratch / "first.fa", bench.scratch / "first.pmw"
    with open(texts, "wb") as stream:
        write_fasta(stream, genomes(20))
    # A quick run keeps the usual cache.
    empty = {} if bench.quick else {"PMWED_SLP_CACHE": str(bench.scratch / "empty-cache")}
    primer = ancestor(Model())[1000:1022].decode()
    build = process(pmwed_slp("build", texts, "-o", index, "--force"), variables=empty)
    search = process(pmwed_slp("search", index, "-p", primer, "-k", 3), variables=empty)
    require(b"22=" in search.output, "the first search finds its primer")
    told = all("compil" in usage.messages.lower() for usage in (build, search))
    with table("Nothing cached", "`build`", "`search`", "Both say why", "Sum", "Target") as row:
        cells = (duration(build.seconds), duration(search.seconds), "yes" if told else "no")
        row(*cells, *at_most(build.seconds + search.seconds, 45, duration))
