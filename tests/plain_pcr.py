"""The definition of a product, on top of the oracle's loci."""

import itertools

import oracle


def loci(records, oligos, k, costs=None, circular=False):
    return [
        row
        for letters, profile in oligos
        for row in oracle.search_all_reports(
            records, letters, k, costs=costs, profile=profile, circular=circular
        )["loci"]
    ]


def products(lengths, forward, reverse, probes, max_length, circular=False):
    """Hits are (record, start, end, strand, cost). Return rows as in the worked cases."""
    found = {}
    for ours, theirs in itertools.product(forward, reverse):
        if ours[0] != theirs[0] or ours[3] == theirs[3]:
            continue
        record, size = ours[0], lengths[ours[0]]
        left, right = (ours, theirs) if ours[3] == "+" else (theirs, ours)
        turns = range(0, 3 * size, size) if circular else [0]
        for turn in turns:
            start, end = left[1], right[2] + turn
            if start <= right[1] + turn and left[2] <= end <= start + min(max_length, size):
                inside = [
                    probe[4]
                    for probe in probes
                    for shift in turns
                    if probe[0] == record and start <= probe[1] + shift and probe[2] + shift <= end
                ]
                key = list(lengths).index(record), start, end, ours[3]
                row = [record, ours[3], start, end, ours[4], theirs[4], min(inside, default=None)]
                found[key] = min(found.get(key, row), row, key=lambda it: it[4:6])
    return [found[key] for key in sorted(found)]


def amplify(records, forward, reverse, probes, k, costs=None, max_length=4000, circular=False):
    """An oligo is its letters, and the arguments of a Profile or None."""
    hits = (
        [(*row[:4], row.cost / oracle.MILLION) for row in loci(records, role, k, costs, circular)]
        for role in (forward, reverse, probes)
    )
    return products(
        {name: len(text) for name, text in records.items()}, *hits, max_length, circular
    )
