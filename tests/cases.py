"""Random searches, and their comparison with the oracle."""

import math
import re

import oracle
from strings import collection, edited, random_text

import pmwed_slp as pw
from pmwed_slp._alphabets import DNA
from pmwed_slp._search.pattern import Pattern

REPORTS = ("loci", "starts", "fragments")
WEIGHTS = {"transition": 1, "substitution": 2, "insertion": 3, "deletion": 3}


def random_costs(rng, letters="ACGT", free=True):
    """Return keyword arguments for both Costs and the oracle."""
    amounts = [1, 1, 2, 3, 0.5, 0.7, 1.25, math.inf]
    kind = rng.randrange(6)
    if kind == 0:
        return {}
    if kind == 1 and letters == "ACGT":
        return dict(WEIGHTS)
    costs = {name: rng.choice(amounts) for name in ("substitution", "insertion", "deletion")}
    if kind >= 4:
        sides = ["", *letters[:6]]
        pairs = [(a, b) for a in sides for b in sides if a != b and rng.random() < 0.4]
        costs["table"] = {pair: rng.choice(amounts + [0] * (free and all(pair))) for pair in pairs}
    return costs


def random_case(rng, text_length, pattern_lengths, most_k, alphabet="dna", free=True):
    letters = {"dna": "ACGT", "protein": "ACDEFGHIKLMNPQRSTVWY", "bytes": "abAB \n."}[alphabet]
    records = collection(rng, text_length, rng.randint(1, 5), letters)
    costs, k = random_costs(rng, letters, free), rng.choice([0, 0.9, 1, 1.5, 2, 3, 4, 6, 9, 14])
    source, length = rng.choice(list(records.values())), rng.randint(*pattern_lengths)
    start = rng.choice([0, len(source) - length, rng.randint(0, len(source))])
    pattern = source[max(start, 0) :][:length]
    pattern += random_text(rng, length - len(pattern), letters)
    pattern = pattern if free else pattern.replace("N", "A")
    changes = letters + "RYN" * (alphabet == "dna" and free and rng.random() < 0.3)
    pattern = edited(rng, pattern, rng.randrange(3), changes) or letters[0]
    if alphabet == "dna" and rng.random() < 0.4:
        pattern = oracle.reverse_complement(pattern)
    weight = oracle.weights(alphabet, **costs)
    deleting = sum(weight(letter, "") for letter in pattern) / oracle.MILLION
    return records, pattern, min(k, most_k, round(deleting - 0.01, 2)), costs


def random_profile(rng, pattern, letters="ACGT"):
    """Return keyword arguments for both Profile and the oracle."""
    factors, size = [1, 1, 1, 2, 3, 0.5, 1.3, math.inf], len(pattern)
    cut = rng.randrange(size + 1)
    weights = rng.choice(
        [None, rng.choices(factors, k=size), [1] * cut + [rng.choice(factors[3:])] * (size - cut)]
    )
    keys = [(rng.randrange(size), rng.choice(["", *letters[:6], "N"])) for _ in range(size)]
    keys = keys[: rng.choice([0, 2, size]) if weights else size]
    return {
        "weights": weights,
        "table": {key: rng.choice([0.3, 1, 2, math.inf] + [0] * bool(key[1])) for key in keys},
    }


def rows_of(
    hits,
    records,
    pattern,
    alphabet,
    costs,
    profile=None,
    circular=False,
    overhang=None,
    limits=oracle.NO_LIMITS,
):
    """Return the hits as the oracle's rows, having replayed each CIGAR."""
    weight, rows, replayed = oracle.weights(alphabet, **costs), [], {}
    weight = oracle.by_position(weight, pattern, alphabet, **profile) if profile else weight
    for hit in hits:
        text = records[hit.record]
        turns = hit.end // len(text) + 1 if circular else 1
        match = oracle.fold((text * turns)[hit.start : hit.end], alphabet)
        assert hit.match == (match if hit.strand == "+" else oracle.reverse_complement(match))
        if overhang is not None or "S" in hit.cigar:
            at_ends = [hit.start == 0, hit.end == len(text)][:: 1 if hit.strand == "+" else -1]
            outer = re.fullmatch(r"(?:\d+([IS]))?[^S]*?(?:\d+([IS]))?", hit.cigar).groups()
            assert all(kind in (None, "IS"[at]) for kind, at in zip(outer, at_ends, strict=True))
        if (key := (hit.cigar, hit.match)) not in replayed:
            hanging = overhang or math.inf
            replayed[key] = oracle.replay(
                hit.cigar, pattern, hit.match, alphabet, weight, hanging, limits
            )
        assert replayed[key][0] == oracle.millionths(hit.cost)
        rows.append(oracle.Row(hit.record, hit.start, hit.end, hit.strand, *replayed[key]))
    return rows


def assert_like_oracle(
    records, pattern, k, costs, alphabet="dna", engines=("auto",), profile=None, **more
):
    """Compare every report, count, best and occurrences. Return the number of loci.

    `more` has the options for the ends of records, and the limits.
    """
    ends = {name: more[name] for name in ("circular", "overhang") if name in more}
    limits = oracle.budget(k, more.get("max_mismatches"), more.get("max_gaps"))[1]
    index = pw.Index.from_sequences(records, alphabet)
    expected = oracle.search_all_reports(
        records, pattern, k, alphabet, costs, "both", profile, **more
    )
    terms = records, pattern, alphabet, costs, profile
    pattern = pw.Profile(pattern, **profile) if profile else pattern
    for engine in engines:
        options = {"k": k, "costs": pw.Costs(**costs), "engine": engine, **more}
        for report in REPORTS:
            hits = index.search(pattern, report=report, **options)
            assert rows_of(hits, *terms, **ends, limits=limits) == expected[report], (
                engine,
                report,
            )
            assert index.count(pattern, report=report, **options) == len(expected[report])
        best = index.search(pattern, best=True, **options)
        assert rows_of(best, *terms, **ends, limits=limits) == oracle.best_per_record(
            expected["loci" if "min_overlap" in more else "fragments"]
        )
        assert index.count(pattern, best=True, **options) == len(best)
        if ends:
            continue
        starts = [
            (record, start)
            for record, ranges in index.occurrences(pattern, **options).items()
            for start in sorted(start for each in ranges for start in each)
        ]
        assert starts == [
            (row.record, row.start) for row in expected["starts"] if row.strand == "+"
        ]
    return len(expected["loci"])


def patterns_of(named):
    """Return DNA patterns as a collection takes them."""
    return [Pattern.of(name, given, DNA) for name, given in named.items()]
