"""Search time against the size of a collection, as a table and a plot."""

from statistics import median

from matplotlib.figure import Figure

import pmwed_slp as pw
from tools.benchmark.corpora import MPOX, SARS2
from tools.benchmark.measure import require, warm_time
from tools.benchmark.quickest import quickest
from tools.benchmark.search import search_time
from tools.benchmark.tables import duration, size, table

_SERIES = ("sassy", "pmwed-slp, listing", "pmwed-slp, counting")
_COLOURS = ("#777777", "#0072b2", "#d55e00")


def run(bench):
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    figure.suptitle("One 22-mer, k=3, both strands, one thread")
    panels = figure.subplots(1, 2, sharey=True)
    panels[0].set_ylabel("milliseconds per search")
    note = "Evenly spaced subsets of the genomes; a 22-mer at k=3, warm, on one thread."
    with table("Time against size", "Collection", "Genomes", "Letters", *_SERIES, note=note) as row:
        for name, panel in zip((SARS2, MPOX), panels, strict=True):
            corpus, points = bench.corpus(name), []
            patterns = corpus.patterns(22, 3)
            for step in (2, 1) if bench.quick else (256, 64, 16, 4, 1):
                sequences = corpus.sequences[::step]
                letters, seconds = sum(map(len, sequences)), _times(bench, sequences, patterns)
                row(name, f"{len(sequences):,}", size(letters, "bp"), *map(duration, seconds))
                points.append((letters, *seconds))
            _draw(panel, name, points)
    panels[0].legend(frameon=False)
    figure.savefig(bench.plot, dpi=110)


def _times(bench, sequences, patterns):
    named = {str(number): letters for number, letters in enumerate(sequences)}
    index = pw.Index.from_sequences(named, alphabet="dna")
    for pattern in patterns:
        listed = len(index.search(pattern, k=3))
        require(index.count(pattern, k=3) == listed, "counting agrees with listing")
    return (
        quickest(bench, sequences, patterns, 3, singly=True).seconds / len(patterns),
        search_time(index, patterns, k=3),
        median(warm_time(index.count, pattern, k=3, threads=1) for pattern in patterns),
    )


def _draw(panel, title, points):
    letters, *columns = zip(*points, strict=True)
    megabases = [count / 1e6 for count in letters]
    for label, colour, seconds in zip(_SERIES, _COLOURS, columns, strict=True):
        panel.loglog(megabases, [1e3 * each for each in seconds], "o-", color=colour, label=label)
    panel.set(title=title, xlabel="collection size, Mbp")
    panel.grid(alpha=0.3)
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_formatter("{x:g}")
