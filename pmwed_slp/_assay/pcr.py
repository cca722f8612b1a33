"""The search for the oligos of assays, one assay at a time, and their products."""

import operator
from collections.abc import Callable, Iterator, Sequence

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._assay.excerpts import Texts
from pmwed_slp._assay.gapless import without_hiding_gaps
from pmwed_slp._assay.hints import Hints
from pmwed_slp._assay.loci import Loci, hits_of, loci_of_each
from pmwed_slp._assay.pairing import Pairing, Products
from pmwed_slp._collection.collection import Searchable
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._errors import LimitError, UsageError
from pmwed_slp._oligos import Assay
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

ROLES = ("forward", "reverse", "probe")
FORWARD, REVERSE, PROBE = range(3)
MOST_HITS = 20_000_000  # of one oligo


class Pcr:
    """Assays with the conditions under which they run."""

    def __init__(
        self,
        searched: Searchable,
        assays: Sequence[Assay[Pattern]],
        options: Options,
        max_length: int,
        notify: Callable[[str], None] | None = None,
        *,
        gapless_first: bool = False,
    ) -> None:
        """`notify` is told why an assay has no product, where the reason can be seen.

        With `gapless_first`, a gap in a primer never hides a mismatch (see gapless.py).
        """
        check_dna(searched.alphabet)
        if not hasattr(max_length, "__index__") or operator.index(max_length) < 1:
            raise UsageError(f"max_length is {max_length!r}; give a whole number of at least 1")
        for assay in assays:
            for role in (FORWARD, REVERSE):
                if not assay[1 + role]:
                    raise UsageError(
                        f"the assay {assay.name!r} has no {ROLES[role]} primer; give it one"
                    )
        self.texts = Texts(searched, options.circular)
        self.assays, self.options, self._notify = assays, options, notify
        self.names, self.gapless_first = [assay.name for assay in assays], gapless_first
        self.max_length = min(operator.index(max_length), 2 * MAX_LENGTH)

    def loci(self, most: int = MOST_HITS) -> Iterator[list[list[Loci]]]:
        """Yield each assay's hits, by role and oligo."""
        found = loci_of_each(self.texts.searched, patterns_of(self.assays), self.options, most)

        def next_loci(role: int, oligo: Pattern) -> Loci:
            if (loci := next(found)) is None:
                raise LimitError(
                    f"the oligo {oligo.name[:40]!r} has more than {most:,} hits, which is too many "
                    "to pair; use a lower k, or search fewer genomes at a time"
                )
            if self.gapless_first and role != PROBE:
                return without_hiding_gaps(self.texts, oligo, self.options, loci, most)
            return loci

        for assay in self.assays:
            yield [
                [next_loci(role, it) for it in oligos.values()]
                for role, oligos in enumerate(assay[1:])
            ]

    def pairing(self, forward: Ints, reverse: Ints, probes: Ints) -> Pairing:
        circles = self.texts.searched.records.lengths if self.texts.circular else None
        return Pairing(forward, reverse, probes, self.max_length, circles)

    def hints(self) -> Hints:
        return Hints(self.texts, self.options, self.max_length, self._notify)

    def products(self) -> Iterator[tuple[int, Products]]:
        """Yield the products in output order, with their assay's number."""
        hints = self.hints()
        for number, roles in enumerate(self.loci()):
            products = None
            for products in self.pairing(*map(hits_of, roles)).products():
                yield number, products
            if products is None:
                hints.examine(self.assays[number], roles)
        hints.report()


def check_dna(alphabet: Alphabet) -> None:
    if not alphabet.is_nucleic:
        raise UsageError(
            f"PCR needs dna, and these sequences are read as {alphabet}; "
            "if they are dna, give or build them with --alphabet dna"
        )


def patterns_of(assays: Sequence[Assay[Pattern]]) -> list[Pattern]:
    return [pattern for assay in assays for role in assay[1:] for pattern in role.values()]
