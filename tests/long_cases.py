"""Long patterns with few edits, shaped so that Analyze reaches each of its outcomes."""

from cases import REPORTS, random_costs
from oracle import reverse_complement
from strings import edited, fibonacci, random_text, tandem, thue_morse

import pmwed_slp as pw

SHAPES = ("periodic", "regions", "one region", "breaks")


def edit_places(rng, length, count):
    """Scattered, at the ends, or in a cluster."""
    centre = rng.randrange(length)
    kinds = [
        lambda: rng.randrange(length),
        lambda: rng.choice([rng.randrange(4), length - 1 - rng.randrange(4)]),
        lambda: min(length - 1, centre + rng.randrange(12)),
    ]
    usual = rng.choice(kinds)
    return [rng.choice([usual, usual, kinds[0]])() for _ in range(count)]


def disturbed(rng, text, count):
    return edited(rng, text, 0, places=edit_places(rng, len(text), count)) if count else text


def long_case(rng, shape):
    """Return records, a pattern, k and costs. A record holds the pattern, so edits line up."""
    costs = random_costs(rng, free=False)
    prices = [*costs.get("table", {}).values(), *(v for n, v in costs.items() if n != "table")]
    edits = rng.randint(1, 5)
    k = round(edits * min([*prices, 1 if len(costs) < 3 else 9]) + rng.choice([0, 0.2]), 2)
    unit = random_text(rng, rng.choice([1, 2, 3, 6, 6, 11, 30]))
    length = 130 * edits * len(unit) + rng.randrange(600, 2500)
    skipped = rng.randrange(len(unit))
    pattern = tandem(unit, length + skipped)[skipped:]
    if shape == "periodic":
        pattern = disturbed(rng, pattern, rng.choice([0, 1, 1, 2, edits, 2 * edits]))
    elif shape == "regions":
        # Each cluster has just the edits that end a region, so that the next one starts clean.
        cluster = rng.choice([2, 3])
        spacing = (2 * cluster - 1) * length // (16 * edits)
        for at in range(spacing, length - 9, spacing):
            changed = pattern[at : at + cluster].translate(str.maketrans("ACGT", "CGTA"))
            pattern = pattern[:at] + changed + pattern[at + cluster :]
    elif shape == "one region":
        pattern = random_text(rng, length // 8) + pattern
    else:
        pattern = rng.choice([random_text(rng, length), fibonacci(length), thue_morse(length)])

    def flank():
        plain = unit * rng.choice([0, 3, rng.randrange(length // len(unit))])
        return disturbed(rng, plain, rng.randrange(3) * (len(plain) > 9))

    phase = len(pattern) % len(unit)
    records = {
        "copy": flank()
        + unit[:skipped]
        + disturbed(rng, pattern, rng.randrange(edits + 1))
        + flank(),
        "twice": random_text(rng, 70) + pattern + pattern[phase:] + random_text(rng, 9),
        "plain": disturbed(rng, tandem(unit, length * rng.randint(1, 3) + 50), rng.randrange(6)),
    }
    if shape == "breaks":
        records["plain"] = disturbed(rng, rng.choice([fibonacci, thue_morse])(4 * length), 3)
    return records, rng.choice([pattern, reverse_complement(pattern)]), k, costs


def crowded_case(rng, periods, most_edits):
    """As `long_case`, but almost periodic, with many edits in both strings that may cancel."""
    costs = random_costs(rng, free=False)
    prices = [*costs.get("table", {}).values(), *(v for n, v in costs.items() if n != "table")]
    edits, period = rng.randint(1, most_edits), rng.choice(periods)
    k = round(edits * min([*prices, 1 if len(costs) < 3 else 9]), 2)
    # A word that is nearly periodic itself lets cheap paths run out of phase.
    word = rng.choice([random_text(rng, period), tandem(random_text(rng, 2), period - 1) + "G"])
    plain, length = word * (130 * edits + 200 // period), 130 * edits * period + 200
    pattern = disturbed(rng, (plain + word)[:length], rng.randint(0, edits))
    flank = word * rng.randint(3, 12 + 300 // period)
    text = rng.choice([plain, pattern + word[length % period :]])
    text = disturbed(rng, flank + text + flank, rng.randint(0, edits))
    return {"text": text}, rng.choice([pattern, reverse_complement(pattern)]), k, costs


def table(hits):
    """Every column but the matched letters, without making an object per hit."""
    return [
        (*row[:-1], batch.cigars.at(row[-1]))
        for batch in hits._batches
        for row in zip(*(column.tolist() for column in batch[1:7]), strict=True)
    ]


def starts_of(occurrences):
    return {
        record: sorted(start for each in ranges for start in each)
        for record, ranges in occurrences.items()
    }


def assert_engines_agree(index, pattern, k, costs, reports=REPORTS, engine="pillar"):
    """Compare an engine with seeds, CIGARs included. Return the number of starts."""
    options = {"k": k, "costs": pw.Costs(**costs), "threads": 1}
    for report in reports:
        expected = index.count(pattern, report=report, engine="seeds", **options)
        assert index.count(pattern, report=report, engine=engine, **options) == expected
        if expected < 20_000:
            ours, theirs = (
                table(index.search(pattern, report=report, engine=each, **options))
                for each in (engine, "seeds")
            )
            assert ours == theirs
    ours, theirs = (
        starts_of(index.occurrences(pattern, engine=each, **options)) for each in (engine, "seeds")
    )
    assert ours == theirs
    return sum(map(len, ours.values()))
