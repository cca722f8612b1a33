"""Why an assay has no product, or a pattern no hit, where the reason can be seen.

Each reason is tried by mending it: turning a primer round, allowing a longer product, or cutting a
5' tail off. It is reported if that gives a match which chance cannot explain.

Evidence is counted in bits (see chance.py). Hits have the form that pairing takes, with minus their
bits as their cost.
"""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from pmwed_slp._alphabets import DNA
from pmwed_slp._arrays import Ints, letters_of
from pmwed_slp._assay.chance import BITS, BITS_PER_EDIT, bits_of, evidence
from pmwed_slp._assay.excerpts import OUTSIDE, Places, Texts
from pmwed_slp._assay.hit_tree import COST, END, MINUS, RECORD, START
from pmwed_slp._assay.loci import Loci, hits_of, loci_of_each
from pmwed_slp._assay.lower_bound_costs import k_of, known_letters
from pmwed_slp._assay.pairing import NO_HITS, Pairing
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._costs import Costs, cost_table
from pmwed_slp._oligos import Assay
from pmwed_slp._search.options import UNIT_COSTS, Options
from pmwed_slp._search.pattern import Pattern

_MARGIN = 12  # bits beyond what chance reaches, so it misleads once in thousands of times
_SEED, _LEAST_SEED_BITS = 15, 20  # the letters at the 3' end that are searched for
_SHORTEST_TAIL, _LONGEST_OLIGO = 6, 150
_MOST_SHIFT, _MOST_ALIKE = 3, 0.7  # a 5' part is no tail if more of it matches after a small indel
_MOST_TRIED = 32  # patterns, or assays that turn out to have no tails; each costs a search
_MOST_SEED_HITS, _MOST_EXTENDED = 1 << 20, 1 << 14
_LEAST_REACH = 10_000  # too long a product is sought up to this length, or twice the limit
_MOST_NAMED = 3
_NO_GAPS = Costs(insertion=2, deletion=2)

_TAILS = "only the {} 3' parts match, as with 5' tails or adapters; give them without the tails"
_TOO_LONG = "the primers lie further apart than the longest product allowed; raise --max-length"
_ONE_STRAND = "both primers lie on one strand; give the reverse complement of one of them"
_FACING_AWAY = "the primers face away from each other; give the reverse complement of both"


class Hints:
    """Collects the reasons of a run's assays, so as to give each reason once."""

    def __init__(
        self, texts: Texts, options: Options, max_length: int, notify: Callable[[str], None] | None
    ) -> None:
        self._texts, self._options, self._notify = texts, options, notify
        self._max_length, self._lengths = max_length, texts.searched.records.lengths
        self._assays: dict[str, list[str]] = {}  # by reason
        self._tries_left = _MOST_TRIED

    def examine(self, assay: Assay[Pattern], loci: Sequence[Sequence[Loci]]) -> None:
        """Look for the reason why an assay found nothing. `loci` are its hits, by role."""
        if self._notify is None or not len(self._lengths):
            return
        circles = self._lengths if self._texts.circular else None
        pairing = Pairing(hits_of(loci[0]), hits_of(loci[1]), NO_HITS, self._max_length, circles)
        if next(pairing.shortest_products(), None):
            return  # only the probe is missing
        primers = [*assay.forward.values()], [*assay.reverse.values()]
        forward, reverse = (
            np.hstack([*map(_with_evidence, oligos, own)])
            for oligos, own in zip(primers, loci, strict=False)
        )
        name = repr(assay.name[:40])
        if length := self._length(forward, reverse, max(2 * self._max_length, _LEAST_REACH)):
            reason, name = _TOO_LONG, f"{name} ({length:,} bp)"
        elif self._length(forward, _turned(reverse)) or self._length(_turned(forward), reverse):
            reason = _ONE_STRAND
        elif self._face_away(forward, reverse):
            advice = "" if self._texts.circular else ", or --circular if the records are circles"
            reason = _FACING_AWAY + advice
        elif self._tries_left and self._have_tails(primers, (forward, reverse)):
            reason = _TAILS.format("primers'")
        else:
            return
        self._assays.setdefault(reason, []).append(name)

    def report(self) -> None:
        for reason, names in self._assays.items():
            assert self._notify is not None
            self._notify(f"no product for {_listed('assay', names)}: {reason}")

    def _face_away(self, forward: Ints, reverse: Ints) -> bool:
        """They may lie back to back, or at the two ends of a record that is really a circle."""
        back_to_back = self._length(_turned(forward), _turned(reverse))
        return bool(back_to_back or self._length(forward, reverse, as_circles=True))

    def _have_tails(self, primers: Sequence[list[Pattern]], hits: Sequence[Ints]) -> bool:
        mended = []
        for oligos, own in zip(primers, hits, strict=True):
            if not self._convincing(own, self._max_length).size:
                own = np.hstack([NO_HITS, *_tailed_hits(self._texts, oligos, self._options)])
            if not own.size:
                break
            mended.append(own)
        found = len(mended) == 2 and self._length(mended[0], mended[1]) > 0
        self._tries_left -= not found
        return found

    def _convincing(self, hits: Ints, reach: int) -> Ints:
        """Keep the hits that would not lie by chance within reach of a real site."""
        places = min(reach, int(self._lengths.max()))
        return hits.compress(-hits[COST] >= _bits_needed(places), axis=1)

    def _length(
        self, forward: Ints, reverse: Ints, reach: int | None = None, as_circles: bool = False
    ) -> int:
        """Return the length of a product that chance cannot explain, or 0."""
        reach = min(reach or self._max_length, int(self._lengths.max()))
        circles = self._lengths if as_circles or self._texts.circular else None
        forward, reverse = self._convincing(forward, reach), self._convincing(reverse, reach)
        needed = _bits_needed(2 * self._lengths.sum(dtype=float) * reach)
        for products in Pairing(forward, reverse, NO_HITS, reach, circles).shortest_products():
            is_real = -(products.forward_cost + products.reverse_cost) >= needed
            if is_real.any():
                return int((products.end - products.start)[is_real].min())
        return 0


def tail_remark(
    searched: Searchable, patterns_without_hits: Sequence[Pattern], options: Options
) -> str | None:
    """Say which patterns match only in their 3' parts, if any. Only the first few are tried."""
    if not searched.alphabet.is_nucleic:
        return None
    tried = [it for it in patterns_without_hits if _could_have_tail(it)][:_MOST_TRIED]
    needed = _bits_needed(2 * searched.records.lengths.sum(dtype=float) * len(tried))
    found, names = _tailed_hits(Texts(searched, options.circular), tried, options), []
    for pattern, hits in zip(tried, found, strict=True):
        if hits.size and -hits[COST].min() >= needed:
            matched = (hits[END] - hits[START])[hits[COST].argmin()]
            names.append(f"{pattern.name[:40]!r} ({matched} of {len(pattern)} letters match)")
    if not names:
        return None
    return f"no hit for {_listed('pattern', names)}: " + _TAILS.format("patterns'")


def _bits_needed(places: float) -> float:
    return math.log2(max(places, 1)) + _MARGIN


def _with_evidence(pattern: Pattern, loci: Loci) -> Ints:
    hits = hits_of([loci]).copy()
    hits[COST] = -evidence(pattern, loci)
    return hits


def _turned(hits: Ints) -> Ints:
    """Return the hits of the oligos' reverse complements."""
    turned = hits.copy()
    turned[MINUS] ^= 1
    return turned


def _could_have_tail(pattern: Pattern) -> bool:
    is_oligo = _SEED + _SHORTEST_TAIL <= len(pattern) <= _LONGEST_OLIGO
    return is_oligo and bits_of(bytes(pattern)[-_SEED:]) >= _LEAST_SEED_BITS


def _tailed_hits(texts: Texts, patterns: Sequence[Pattern], options: Options) -> Iterator[Ints]:
    """Yield the hits of the 3' part of each pattern that is long enough to have a tail."""
    if not (patterns := [it for it in patterns if _could_have_tail(it)]):
        return
    seeds = [Pattern(it.name, bytes(it)[-_SEED:]) for it in patterns]
    k = int(k_of(patterns[0], options) > 0)
    plain = Options(k, _NO_GAPS, options.strand, threads=options.threads, circular=options.circular)
    found = loci_of_each(texts.searched, seeds, plain, _MOST_SEED_HITS)
    for pattern, loci in zip(patterns, found, strict=True):
        rows = np.arange(min(len(loci or ()), _MOST_EXTENDED))
        yield _extended(texts, bytes(pattern), loci.places(rows)) if loci else NO_HITS


def _extended(texts: Texts, oligo: bytes, seeds: Places) -> Ints:
    """Extend the seeds towards the 5' end, without gaps. Keep those that leave a tail unmatched."""
    letters, size = letters_of(oligo), len(oligo)
    same = cost_table(UNIT_COSTS, DNA, b"", b"").same
    text = texts.letters(_from_three_prime(seeds, size + _MOST_SHIFT)).data
    text = text.reshape(-1, size + _MOST_SHIFT)
    gains = BITS[letters] - BITS_PER_EDIT * ~same[letters, text[:, _MOST_SHIFT:]]
    bits = gains[:, ::-1].cumsum(axis=1)
    matched = np.maximum(bits.argmax(axis=1) + 1, _SEED)
    is_tail = size - matched >= _SHORTEST_TAIL
    head = letters[:-_SEED]
    in_tail = np.arange(len(head)) < (size - matched)[:, None]
    for shift in range(2 * _MOST_SHIFT + 1):
        facing = text[:, shift : shift + len(head)]
        alike = same[head, facing] | (known_letters(DNA)[facing] == OUTSIDE)
        is_tail &= (alike & in_tail).sum(axis=1) <= _MOST_ALIKE * (size - matched)
    evidence = bits[np.arange(len(bits)), matched - 1].astype(np.int64)
    hits = np.array([*_from_three_prime(seeds, matched), -evidence]).compress(is_tail, axis=1)
    if texts.circular:  # a part may now start before the origin
        hits[[START, END]] += (hits[START] < 0) * texts.searched.records.lengths[hits[RECORD]]
    return hits


def _from_three_prime(places: Places, size: Ints | int) -> Places:
    """Give the places another length, keeping their 3' ends."""
    start = np.where(places.minus, places.start, places.end - size)
    return places._replace(start=start, end=np.add(start, size))


def _listed(noun: str, names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return f"the {noun}{'s' if len(names) > 1 else ''} {', '.join(names[:_MOST_NAMED])}{more}"
