"""The peers sassy and edlib, each giving the least unit cost per record and strand."""

import itertools
import time
from pathlib import Path
from typing import NamedTuple

import edlib
import sassy

_TO_ACGT = bytes(letter if letter in b"ACGT" else ord("A") for letter in range(256))
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")
_LONGEST_IN_A_LANE = 64  # letters of a pattern, in sassy's batch_patterns


def read_fasta(path):
    for record in Path(path).read_bytes()[1:].split(b"\n>"):
        header, _, lines = record.partition(b"\n")
        yield header.split()[0].decode(), lines.replace(b"\n", b"").upper()


def only_acgt(letters):
    """Replace other letters by A, as sassy's alphabet `dna` requires."""
    return letters.translate(_TO_ACGT)


def least_costs(rows):
    """Reduce (key..., cost) rows to {key: least cost}."""
    least = {}
    for *parts, cost in rows:
        key = tuple(parts)
        least[key] = min(cost, least.get(key, cost))
    return least


class Sassy(NamedTuple):
    """One way to call sassy. The mode is `search`, or one of those of `search_many`."""

    alphabet: str
    mode: str

    def __str__(self):
        return f"sassy {self.alphabet} {self.mode}"

    def run(self, patterns, texts, k, threads):
        """Return the seconds taken, and {(pattern, text's number, strand): least cost}."""
        searcher = sassy.Searcher(self.alphabet, rc=True)
        if self.mode == "search":
            return self._pair_by_pair(searcher, patterns, texts, k)
        groups = [patterns]
        if self.mode == "batch_patterns":  # it takes patterns of one length at a time
            groups = [list(it) for _, it in itertools.groupby(sorted(patterns, key=len), len)]
        started = time.perf_counter()
        found = [searcher.search_many(group, texts, k, threads, self.mode) for group in groups]
        seconds = time.perf_counter() - started
        return seconds, least_costs(
            (group[match.pattern_idx], match.text_idx, match.strand, match.cost)
            for group, matches in zip(groups, found, strict=True)
            for match in matches
        )

    @staticmethod
    def _pair_by_pair(searcher, patterns, texts, k):
        started = time.perf_counter()
        found = {
            (pattern, number): searcher.search(pattern, text, k)
            for number, text in enumerate(texts)
            for pattern in patterns
        }
        seconds = time.perf_counter() - started
        return seconds, least_costs(
            (*pair, match.strand, match.cost)
            for pair, matches in found.items()
            for match in matches
        )


def sassy_modes(patterns):
    """Return every way in which sassy's Python binding can search for these patterns."""
    has_codes = any(only_acgt(pattern) != pattern for pattern in patterns)
    alphabets = ("iupac",) if has_codes else ("dna", "iupac")
    modes = [Sassy(*it) for it in itertools.product(alphabets, ("search", "single", "batch_texts"))]
    if max(map(len, patterns)) <= _LONGEST_IN_A_LANE:
        modes.append(Sassy("iupac", "batch_patterns"))  # it is not implemented for dna
    return modes


class Edlib:
    """It has the interface of `Sassy`, but only one thread."""

    def __str__(self):
        return "edlib"

    def run(self, patterns, texts, k, threads):
        started, found = time.perf_counter(), {}
        for pattern in patterns:
            strands = {"+": pattern, "-": pattern.translate(_COMPLEMENT)[::-1]}
            for (number, text), strand in itertools.product(enumerate(texts), strands):
                cost = edlib.align(strands[strand], text, "HW", "path", k)["editDistance"]
                if cost >= 0:
                    found[pattern, number, strand] = cost
        return time.perf_counter() - started, found
