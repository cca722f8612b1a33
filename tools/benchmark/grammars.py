"""Texts that exist only as grammars: time against length, and against rules."""

import functools
import random

import edlib

import pmwed_slp as pw
from tools.benchmark.corpora import MPOX, WEIGHTS
from tools.benchmark.families import TELOMERE, empty_index, repeated, substituted
from tools.benchmark.measure import require, timed, warm_time
from tools.benchmark.search import search_time
from tools.benchmark.tables import at_least, at_most, duration, table

_SHORT, _LONG = 10**6, 10**12


def run(bench):
    _against_length(bench)
    _importing(bench)


def _edited(index, text, shares):
    """Put a transition at each of some shares of the length."""
    return substituted(index, text, [int(len(text) * share) for share in shares])


def _tandem(length):
    index = empty_index()
    repeat = repeated(index.fragment(TELOMERE), length)
    index.add("text", _edited(index, repeat, (0.13, 0.37, 0.61, 0.89)))
    return index, _edited(index, repeat[: length // 2], (0.43,))


def _morphic(images, length):
    """A prefix of the word that a morphism fixes, and its middle half with three edits."""
    index = empty_index()
    words = {letter: index.fragment(letter) for letter in images}
    while len(words["A"]) < length:
        words = {
            letter: functools.reduce(lambda left, right: left + right, map(words.get, image))
            for letter, image in images.items()
        }
    text = words["A"][:length]
    index.add("text", text)
    return index, _edited(index, text[length // 4 : 3 * length // 4], (0.21, 0.55, 0.83))


_FAMILIES = {
    "tandem repeat": (_tandem, 10),
    "Fibonacci word": (functools.partial(_morphic, {"A": "AC", "C": "A"}), 20),
    "Thue-Morse word": (functools.partial(_morphic, {"A": "AC", "C": "CA"}), 20),
}


def _count(index, pattern, k):
    """Return the warm time to count the starts, and their number."""
    options = {"costs": pw.Costs(**WEIGHTS), "report": "starts", "engine": "pillar", "threads": 1}
    count = index.count(pattern, k=k, **options)
    require(count > 0, "an edited stretch of a text is found in it")
    return warm_time(index.count, pattern, k=k, **options), count


def _against_length(bench):
    note = (
        "The `pillar` engine counts `starts` on both strands with transition 1, transversion 2, "
        "indel 3 and k=4. The pattern is a grammar, half as long as the text."
    )
    columns = ("Text", "10^6 letters", "Starts", "10^12 letters", "Starts", "Ratio")
    with table("Time against length", *columns, note=note) as row:
        for name, (make, target) in _FAMILIES.items():
            (short, few), (long, many) = (_count(*make(n), k=4) for n in (_SHORT, _LONG))
            cells = (duration(short), f"{few:,}", duration(long), f"{many:,}")
            row(name, *cells, at_most(long / short, target))

    length = 20_000 if bench.quick else _SHORT
    index, pattern = _tandem(length)
    ours = _count(index, pattern, k=4)[0]
    theirs, answer = timed(edlib.align, bytes(pattern), bytes(index["text"]), "HW", "distance", 4)
    least = answer["editDistance"]
    counts = [index.count(pattern, k=k, report="starts", strand="+") for k in (least - 1, least)]
    require(counts[0] == 0 < counts[1], "the least unit cost in the repeat equals edlib's")
    note = "edlib has unit costs, searches one strand and gives only the best end positions."
    columns = ("Letters", "pmwed-slp", "edlib", "Speed-up")
    with table("The tandem repeat against edlib", *columns, note=note) as row:
        row(f"{length:,}", duration(ours), duration(theirs), at_least(theirs / ours, 100))


def _imported(bench, lines):
    path = bench.scratch / "grammar.slp"
    path.write_text("%alphabet dna\n" + "\n".join(lines) + "\n>text R" + str(len(lines) - 1))
    return timed(pw.build, path)


def _chain(rules):
    """Each rule adds a letter or an early rule to the one before, so the depth is the size."""
    rng = random.Random(rules)
    lines = [f'R{number} = "{letter}"' for number, letter in enumerate("ACGT")]
    return lines + [f"R{n} = R{n - 1} R{rng.randrange(min(n, 12))}" for n in range(4, rules)]


def _importing(bench):
    lines = ['R0 = "C"', 'R1 = "A"', *(f"R{n} = R{n - 1} R{n - 2}" for n in range(2, 80))]
    _, fibonacci = _imported(bench, lines)
    with table("Importing a chain of rules", "Rules", "Time", "Per rule") as row:
        for rules in (100, 1000) if bench.quick else (10**5, 10**6):
            seconds, _ = _imported(bench, _chain(rules))
            row(f"{rules:,}", duration(seconds), duration(seconds / rules))

    pattern, costs = str(fibonacci["text"][100:130]), pw.Costs(**WEIGHTS)
    count = fibonacci.count(pattern, k=4, costs=costs)
    ours = warm_time(fibonacci.count, pattern, k=4, costs=costs, threads=1)
    mpox = bench.corpus(MPOX)
    primer = search_time(mpox.load(), mpox.patterns(22, 5), k=4, costs=costs)
    columns = ("Letters", "Loci", "Counting them", "A primer search of mpox", "Ratio")
    note = "A pattern of 30 letters, with the weighted costs and k=4."
    with table("The 80th Fibonacci word", *columns, note=note) as row:
        cells = (f"{len(fibonacci['text']):,}", f"{count:,}", duration(ours), duration(primer))
        row(*cells, at_most(ours / primer, 1))
