"""A seeded genome with a human's size and repeats: `python -m tools.simulate_human > out.fa`.

Stretches of random bases alternate with mutated copies from repeat families, on either strand. As
in a soft-masked assembly, the copies are in lower case. Each chromosome also has an array of
satellite repeats, segmental duplications, and runs of N.
"""

import argparse
import signal
import sys
from typing import NamedTuple

import numpy as np

from tools.simulate import write_fasta

_MEGABASES = (249, 242, 198, 190, 182, 171, 159, 145, 138, 134, 135, 133)
_MEGABASES += (114, 107, 102, 90, 83, 80, 59, 64, 47, 51, 156, 57)
LETTERS = 3_100_000_000
_SECTION = 1 << 21  # letters made at once
_SPELLING = (b"ACGTacgt" * 32)[:256]  # a code is a base, plus _MASKED in a repeat
_MASKED = 4
_SATELLITE_SHARE, _DUPLICATED_SHARE, _GAP_SHARE = 0.03, 0.04, 0.03


class Family(NamedTuple):
    """Some families alike. A copy is the end of its consensus, as insertion often cuts it short."""

    share: float  # of the letters
    count: int
    length: int  # of each consensus
    mean_copy: int
    divergence: tuple[float, float]  # the least and the most, from the consensus
    period: int = 0  # the longest, if the consensus is a tandem repeat


FAMILIES = (
    Family(0.11, 3, 300, 280, (0.02, 0.16)),  # like Alu
    Family(0.17, 10, 6000, 900, (0.01, 0.25)),  # like L1
    Family(0.20, 500, 2000, 300, (0.10, 0.30)),  # older elements
    Family(0.015, 60, 200, 40, (0, 0.08), period=6),  # microsatellites
)
_MEAN_UNIQUE = 330


def chromosomes(letters=LETTERS, seed=1):
    """Yield (name, letters) for 24 chromosomes with about so many letters in all."""
    rng = np.random.default_rng(seed)
    consensuses = [_consensuses(rng, family) for family in FAMILIES]
    monomer = _random(rng, 171)
    for number, megabases in enumerate(_MEGABASES, 1):
        length = letters * megabases // sum(_MEGABASES)
        codes = np.empty(length, np.uint8)
        for start in range(0, length, _SECTION):
            section = codes[start : start + _SECTION]
            section[:] = _section(rng, consensuses, len(section))
        _duplicate(rng, codes)
        satellite = codes[length // 3 :][: int(length * _SATELLITE_SHARE)]
        higher_order = _mutated(rng, np.tile(monomer, rng.integers(4, 17)), 0.2)
        satellite[:] = _mutated(rng, np.resize(higher_order, len(satellite)), 0.01) | _MASKED
        spelled = bytearray(codes).translate(_SPELLING)
        gap = int(length * _GAP_SHARE / 2)
        for start in (0, length // 3 - gap):
            spelled[start : start + gap] = b"N" * gap
        yield f"chr{number}", spelled


def _random(rng, count):
    return np.frombuffer(rng.bytes(count), np.uint8) & 3


def _mutated(rng, codes, rates):
    changed = np.flatnonzero(rng.random(len(codes), np.float32) < rates)
    codes = codes.copy()
    codes[changed] ^= rng.integers(1, 4, len(changed), np.uint8)
    return codes


def _consensuses(rng, family):
    """Return [strand, family, letter]."""
    periods = rng.integers(1, family.period + 1, family.count) if family.period else None
    sizes = [family.length] * family.count if periods is None else periods
    forward = np.array([np.resize(_random(rng, size), family.length) for size in sizes])
    return np.array([forward, 3 - forward[:, ::-1]]) | np.uint8(_MASKED)


def _section(rng, consensuses, length):
    """Cut pieces out of one array: random bases, and then all the consensuses."""
    source = np.concatenate([_random(rng, length), *(each.ravel() for each in consensuses)])
    unique = int(length * (1 - sum(family.share for family in FAMILIES)))
    cuts = np.unique([0, *rng.integers(0, unique + 1, unique // _MEAN_UNIQUE), unique])
    starts, sizes, rates, offset = [cuts[:-1]], [np.diff(cuts)], [np.zeros(len(cuts) - 1)], length
    for family, own in zip(FAMILIES, consensuses, strict=True):
        count = int(length * family.share / family.mean_copy)
        size = rng.integers(1, 2 * family.mean_copy, count)
        if 2 * family.mean_copy > family.length:  # most copies are whole
            size = rng.integers(2 * family.mean_copy - family.length, family.length + 1, count)
        elif not family.period:
            size = np.minimum(rng.geometric(1 / family.mean_copy, count), family.length)
        row = rng.integers(0, 2 * family.count, count)
        is_forward = row < family.count
        starts.append(offset + row * family.length + is_forward * (family.length - size))
        sizes.append(size)
        rates.append(rng.uniform(*family.divergence, count))
        offset += own.size
    order = rng.permutation(sum(map(len, sizes)))
    starts, sizes, rates = (np.concatenate(each)[order] for each in (starts, sizes, rates))
    shifts = (starts - (np.cumsum(sizes) - sizes)).astype(np.int32).repeat(sizes)
    codes = source.take(shifts + np.arange(len(shifts), dtype=np.int32))
    codes = _mutated(rng, codes, rates.astype(np.float32).repeat(sizes))
    return np.concatenate([codes, _random(rng, max(length - len(codes), 0))])[:length]


def _duplicate(rng, codes):
    left = int(len(codes) * _DUPLICATED_SHARE)
    while left > 0:
        size = min(rng.integers(5_000, 100_000), left)
        source, target = rng.integers(0, len(codes) - size, 2)
        copy = _mutated(rng, codes[source : source + size], rng.uniform(0.003, 0.08))
        codes[target : target + size] = copy
        left -= size


def main(arguments=None):
    parser = argparse.ArgumentParser("python -m tools.simulate_human", description=__doc__)
    parser.add_argument("--letters", type=int, default=LETTERS, help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    options = parser.parse_args(arguments)
    if options.letters < 10_000 or options.seed < 0:
        parser.error("give at least 10000 letters, and a seed of at least 0")
    write_fasta(sys.stdout.buffer, chromosomes(options.letters, options.seed), 60)
    sys.stdout.buffer.flush()


if __name__ == "__main__":
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    main()
