"""The search for the oligos of assays, one assay at a time, and their products."""

import operator
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._assay.excerpts import Texts
from pmwed_slp._assay.loci import Loci, loci_of_each
from pmwed_slp._assay.pairing import Products, pair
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
    ) -> None:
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
        self.assays, self.options, self.notify = assays, options, notify
        self.max_length = min(operator.index(max_length), 2 * MAX_LENGTH)

    def loci(self, most: int = MOST_HITS) -> Iterator[list[list[Loci]]]:
        """Yield each assay's hits, by role and oligo."""
        found = loci_of_each(self.texts.searched, patterns_of(self.assays), self.options, most)

        def next_loci(oligo: Pattern) -> Loci:
            if (loci := next(found)) is None:
                raise LimitError(
                    f"the oligo {oligo.name[:40]!r} has more than {most:,} hits, which is too many "
                    "to pair; use a lower k, or search fewer genomes at a time"
                )
            return loci

        for assay in self.assays:
            yield [[next_loci(oligo) for oligo in role.values()] for role in assay[1:]]

    def pair(self, forward: Ints, reverse: Ints, probes: Ints) -> Iterator[Products]:
        circles = self.texts.searched.records.lengths if self.texts.circular else None
        return pair(forward, reverse, probes, self.max_length, circles)

    def products(self) -> Iterator[tuple[int, Products]]:
        """Yield the products in output order, with their assay's number."""
        for number, roles in enumerate(self.loci()):
            for products in self.pair(*map(hits_of, roles)):
                yield number, products


def check_dna(alphabet: Alphabet) -> None:
    if not alphabet.is_nucleic:
        raise UsageError(
            f"PCR needs dna, and these sequences are read as {alphabet}; "
            "if they are dna, give or build them with --alphabet dna"
        )


def patterns_of(assays: Sequence[Assay[Pattern]]) -> list[Pattern]:
    return [pattern for assay in assays for role in assay[1:] for pattern in role.values()]


def hits_of(role: Sequence[Loci]) -> Ints:
    """Join the hits of a role's oligos, in the form that pairing takes."""
    parts = [loci.columns[:5] for loci in role]
    return parts[0] if len(parts) == 1 else np.hstack([np.zeros((5, 0), np.int64), *parts])
