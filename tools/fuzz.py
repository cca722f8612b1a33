"""Fuzz the loader and the readers: `python -m tools.fuzz`, best with NUMBA_BOUNDSCHECK=1.

The loader's cases are wrong files under right checksums. Each must be refused with one of our
errors, or else behave exactly like an index built from the letters that it holds. The readers'
cases are sound, cut-off and damaged files of each format that `build` takes.
"""

import argparse
import faulthandler
import itertools
import random
import sys
import tempfile
from collections import Counter
from pathlib import Path

import pmwed_slp as pw
from pmwed_slp._collection import maintenance
from pmwed_slp._collection.extracting import extract
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._grammar.symbols import EMPTY
from pmwed_slp._search.options import ENGINES
from pmwed_slp._store.indexfile import GRAMMAR_SIZES, read_summary
from tools.forging import Parts, forged, measures, rules_of
from tools.fuzz_readers import examine_reader
from tools.simulate import Model, genomes, write_fasta

_EXPANDED_UP_TO = 200_000  # letters
_HUNG_AFTER = 900  # seconds; the first cases compile
_FORMAT_1 = Path(__file__).resolve().parents[1] / "indexes" / "format-1.pmw"
_PARTS = ("loader", "readers")
_EDGES = (0, 1, 2, 7, 8, 62, 63, 64, 127, *range(128, 150), 191, 192, 193, 194, 195, 254, 255)
_ODD_FACTS = (-1, 0, 2**31, 2**63, None, 1.0, True, "dna", "bytes", [], {})


def sound_indexes(folder):
    """Write small indexes that between them use every kind of token, and return their paths.

    The last is the frozen file of format 1.
    """
    records = [*genomes(5, Model(length=500, substitutions=3, n_run_length=40)), ("empty", b"")]
    records.append(("spelled", b"ACguuaGT" * 30))
    with open(folder / "genomes.fa", "wb") as stream:
        write_fasta(stream, records, width=70)
    (folder / "text.txt").write_bytes((random.Random(1).randbytes(150) + b"\0" * 90) * 3 + b"end")
    (folder / "huge.slp").write_text('Q = "TTAGGG"\nR = Q^1000000 "C"\nT = R^1000000000 "AC"^50')
    inputs = {"genomes.fa": "dna", "text.txt": "bytes", "huge.slp": "dna"}
    for name, alphabet in inputs.items():
        pw.build(folder / name, alphabet=alphabet).save(folder / f"{name}.pmw")
    return [*(folder / f"{name}.pmw" for name in inputs), _FORMAT_1]


def changed_columns(rng, path):
    parts = Parts.read(path)
    for _ in range(rng.choice((1, 1, 1, 2, 5))):
        column = rng.choice(list(parts.columns.values()))
        at = rng.randint(0, len(column))
        byte = bytes([rng.choice((rng.randrange(256), rng.choice(_EDGES)))])
        other = rng.choice(list(parts.columns.values()))
        size, new = rng.choices(
            [
                (1, byte),
                (0, byte),
                (1, b""),
                (len(column), b""),
                (1, b"\xff" * 8 + byte),
                (0, other),
            ],
            [10, 1, 1, 1, 1, 1],
        )[0]
        column[at : at + size] = bytes(new)
    return parts.sealed()


def changed_facts(rng, path):
    parts = Parts.read(path)
    if rng.random() < 0.2:
        del parts.columns[rng.choice(list(parts.columns))]
    elif rng.random() < 0.5:
        parts.facts[rng.choice(GRAMMAR_SIZES)] += rng.choice((-100, -1, 1, 100))
    else:
        parts.facts[rng.choice(list(parts.facts))] = rng.choice(_ODD_FACTS)
    return parts.sealed()


def changed_rules(rng, path):
    """A grammar that decodes, and whose parse is mostly but not wholly the standard one."""
    index = pw.load(path)
    rules, roots = rules_of(*index._collection.readable())
    number = rng.randrange(len(rules))
    rule = rules[number]
    if rng.random() < 0.15:
        roots.append(number)
    elif isinstance(rule, bytes):
        at, new = rng.randrange(len(rule)), rng.choice((b"A", b"CG", rule, b"N" * 300))
        rules[number] = rule[:at] + new + rule[at + rng.choice((1, 9)) :]
    elif rule[1] > 1:
        rules[number] = (rule[0], max(2, rule[1] + rng.choice((-1, 1, -rule[1]))))
    else:
        at = rng.randrange(len(rule[0]))
        rule[0][at : at + 1] = rng.choices(range(number), k=rng.choice((1, 1, 2)))
    return forged(index.alphabet, rules, roots)


def random_rules(rng, path):
    """Any shape that the format can express: tiny and long leaves, twins, wide and deep rules."""
    sizes = rng.choices((1, 2, 5, 33, 700), k=rng.randint(1, 5))
    rules = [bytes(rng.choices(b"ACGTN"[: rng.randint(1, 5)], k=size)) for size in sizes]
    layer = list(range(len(rules)))
    for _ in range(rng.choice((0, 1, 2, 3, 5, 59))):
        runs = [
            ([rng.choice(layer)], rng.choice((2, 3, 40, 10**9))) for _ in range(rng.randrange(2))
        ]
        below = layer + list(range(len(rules), len(rules) + len(runs)))
        blocks = [(rng.choices([*below, 0], k=rng.choice((2, 2, 3, 4, 90))), 1) for _ in range(3)]
        if max(measures(rules + runs + blocks)[0]) <= 2 * MAX_LENGTH:
            rules += runs + blocks
            layer = list(range(len(rules) - len(blocks), len(rules)))
    return forged("dna", rules, [rng.choice(layer), rng.randrange(len(rules))])


_FORGERIES = (changed_columns, changed_columns, changed_facts, changed_rules, random_rules)


def forgery(seed, number, sound):
    rng = random.Random(f"{seed} {number}")
    return rng.choice(_FORGERIES)(rng, rng.choice(sound))


def examine(path):
    """Use a file in every way, raise if anything is amiss, and return how far it got."""
    try:
        summary, index = read_summary(path), pw.load(path)
    except DataError as error:
        assert str(path) in str(error), error
        return "refused by load"
    lengths = summary.records.lengths.tolist()
    assert [len(index[record]) for record in index] == lengths
    for _ in itertools.islice(extract(index._collection, []), 2):
        pass
    for record in index:  # a region is read without the parse, so no check of that protects it
        assert len(bytes(index[record][-100:])) == min(100, len(index[record]))
    try:
        maintenance.check(path)
        outcome = "sound"
    except DataError:
        outcome = "refused by check"
    twin = _twin(index, sum(lengths))
    longest = max(index, key=lambda record: len(index[record]), default=None)
    for use in _uses(index, longest) if any(lengths) else ():
        try:
            answer = use(index)
        except (DataError, LimitError) as error:
            assert outcome != "sound" or isinstance(error, LimitError), error
        else:
            assert answer == use(twin), "the answer is not that of a fresh build"
    return outcome


def _twin(index, letters):
    """Return the same strings with the standard parse."""
    twin = pw.Index.from_sequences({}, alphabet=index.alphabet)
    if letters <= _EXPANDED_UP_TO:
        strings = [bytes(index[record]) for record in index]
    else:
        (rules, roots), made = rules_of(*index._collection.readable()), []
        for rule in rules:
            parts, copies = ([], 1) if isinstance(rule, bytes) else rule
            letters = twin.fragment(b"" if parts else rule)
            made.append(sum((made[part] for part in parts), letters) * copies)
        strings = [b"" if root == EMPTY else made[root] for root in roots]
    for number, string in enumerate(strings):
        twin.add(str(number), string)
    return twin


def _uses(index, record):
    number, length = list(index).index(record), len(index[record])
    start = length // 3
    pattern = index._collection.letters(number, start, min(length, start + 40)).tobytes()
    k = min(2, len(pattern) - 1)

    def text(index):
        return index[list(index)[number]]

    def rows(index):
        if index.count(pattern, k=k) < 5000:
            return [
                (hit.start, hit.end, hit.strand, hit.cost) for hit in index.search(pattern, k=k)
            ]

    yield rows
    for engine in ENGINES:
        if engine != "metric" or not pattern.strip(b"ACGT"):
            yield lambda index, e=engine: index.count(pattern, k=k, report="starts", engine=e)
    yield lambda index: text(index).lcp(text(index)[start:])
    yield lambda index: text(index).period()
    yield lambda index: text(index)[start:].ipm(text(index))
    yield lambda index: text(index)[:start] + text(index)[start:] == text(index)


def fuzz(folder, seed, numbers, begin=lambda number: None, parts=("loader",)):
    """Return how many cases had each outcome."""
    sound = sound_indexes(folder) if "loader" in parts else []
    path, outcomes = folder / "case.pmw", Counter()
    for number in numbers:
        begin(number)
        try:
            if "loader" in parts:
                path.write_bytes(forgery(seed, number, sound))
                outcomes[examine(path)] += 1
            if "readers" in parts:
                outcomes[examine_reader(folder, seed, number)] += 1
        except Exception as error:
            error.add_note(f"To repeat: python -m tools.fuzz --seed {seed} --first {number}")
            raise
    return outcomes


def main():
    parser = argparse.ArgumentParser("python -m tools.fuzz", description=__doc__)
    for name, default in (("--seed", 1), ("--first", 0), ("--cases", 2000)):
        parser.add_argument(name, type=int, default=default, help="default: %(default)s")
    parser.add_argument("--only", choices=_PARTS, help="default: both")
    options = parser.parse_args()

    def begin(number):
        print(f"case {number}", end="\r", file=sys.stderr)  # the last word, should it crash
        faulthandler.dump_traceback_later(_HUNG_AFTER, exit=True)

    faulthandler.enable()
    with tempfile.TemporaryDirectory(prefix="pmwed-slp-fuzz-") as folder:
        numbers = range(options.first, options.first + options.cases)
        parts = [options.only] if options.only else _PARTS
        outcomes = fuzz(Path(folder), options.seed, numbers, begin, parts)
    print(", ".join(f"{count:,} {outcome}" for outcome, count in outcomes.most_common()))


if __name__ == "__main__":
    main()
