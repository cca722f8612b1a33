"""How alignments of genes are scored, and what they must reach to be reported."""

import functools
import itertools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import IUPAC, Alphabet
from pmwed_slp._arrays import Bytes, Int32s

SHORTEST_PIECE = 100  # letters of the gene, in a piece of a broken one
LETTERS = 256


class Thresholds(NamedTuple):
    """Both are shares, from 0 to 1."""

    identity: Fraction
    coverage: Fraction

    def letters_to_cover(self, gene_length: int) -> int:
        return max(-(-self.coverage.numerator * gene_length // self.coverage.denominator), 1)

    def is_identical_enough(self, matches: int, columns: int) -> bool:
        return matches * self.identity.denominator >= columns * self.identity.numerator

    def fewest_columns(self, gene_length: int) -> int:
        """Return the length of the shortest match or piece of such a gene."""
        return min(self.letters_to_cover(gene_length), SHORTEST_PIECE)


class Scoring(NamedTuple):
    """The tables are by LETTERS * the gene's letter + the record's. A gap of n letters scores
    -(opening + n * extension)."""

    scores: Int32s
    is_match: Bytes
    opening: int
    extension: int


@functools.cache
def scoring_of(alphabet: Alphabet) -> Scoring:
    """Return the default of blastn, or that of blastp."""
    is_match = np.zeros((LETTERS, LETTERS), np.uint8)
    if alphabet.is_nucleic:
        for ours, theirs in itertools.product(IUPAC.keys() - {"N"}, IUPAC):
            is_match[ord(ours), ord(theirs)] = set(IUPAC[theirs]) <= set(IUPAC[ours])
        return Scoring(np.where(is_match, 2, -3).astype(np.int32).ravel(), is_match.ravel(), 5, 2)
    np.fill_diagonal(is_match, 1)
    is_match[ord("X"), ord("X")] = 0
    return Scoring(_blosum62().ravel(), is_match.ravel(), 11, 1)


def _blosum62() -> Int32s:
    """A letter that the matrix lacks scores as X."""
    from pmwed_slp._costs.amounts import MILLION
    from pmwed_slp._costs.files import named_scores

    listed = named_scores("BLOSUM62")
    known = sorted({letter for letter, _ in listed})
    matrix = np.array([[listed[ours, theirs] // MILLION for theirs in known] for ours in known])
    rows = np.full(LETTERS, known.index(b"X"))
    rows[list(b"".join(known))] = range(len(known))
    return matrix[np.ix_(rows, rows)].astype(np.int32)


class Gate(NamedTuple):
    """A test that spares most seeds a full alignment.

    An alignment that is reported can be cut into stretches of `columns` to twice as many columns,
    and one of them has the identity too. That one has a seed, keeps within `diagonals` of it, and
    reaches `score` under a scoring that similar but less identical letters do badly in.
    """

    scoring: Scoring
    score: int
    columns: int
    matches: int  # at least
    diagonals: int

    @classmethod
    def of(cls, scoring: Scoring, identity: Fraction, columns: int) -> "Gate":
        edits, reward, most_penalty = 1 - identity, 2, 40
        # With this penalty, letters break even at about twice the share of edits.
        penalty = min(max(int(identity / edits), 1), most_penalty) if edits else most_penalty
        scores = np.where(scoring.is_match, reward, -penalty).astype(np.int32)
        score = math.ceil(columns * (reward * identity - penalty * edits))
        strict = Scoring(scores, scoring.is_match, 0, penalty)
        return cls(strict, score, columns, math.ceil(columns * identity), int(2 * columns * edits))
