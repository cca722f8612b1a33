"""What the readers of grammars share: a `Program`, its lengths, and the counts of its letters."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._contents import MAX_LENGTH, Rules
from pmwed_slp._errors import DataError
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._readers.census import BASES, UNCOUNTED, Census

TOO_LONG = MAX_LENGTH + 1
_RULES_PER_CALL = 1 << 22


class Program(NamedTuple):
    """A grammar as read from a file."""

    file: str
    rules: Rules  # its literals are not folded yet
    names: list[str]
    lengths: Ints  # of the records
    alphabet: Alphabet | None  # if the file fixes it
    is_fasta: bool = False  # it compressed a FASTA file, and these are that file's records

    def count(self, letters: bytes) -> int:
        """Return how often any of these letters occurs in the records."""
        is_counted = np.isin(self.rules.literals.data, list(letters))
        before = np.concatenate([[0], np.cumsum(is_counted)])
        totals = rule_totals(self.rules, np.diff(before[self.rules.literals.offsets]))
        return sum(totals[self.rules.records].tolist())

    def census(self) -> Census:
        return Census(self.count(BASES), sum(self.lengths.tolist()) - self.count(UNCOUNTED))

    def folded(self, alphabet: Alphabet) -> Rules:
        if self.alphabet not in (None, alphabet):
            raise DataError(
                f"{self.file} says `%alphabet {self.alphabet}`, but is wanted as {alphabet}; "
                "change or remove that line"
            )
        literals = self.rules.literals
        data = np.frombuffer(alphabet.folding, np.uint8)[literals.data]
        return self.rules._replace(literals=literals._replace(data=data))


def rule_lengths(rules: Rules) -> Ints:
    """Return each rule's length, or TOO_LONG."""
    return rule_totals(rules, np.diff(rules.literals.offsets))


def rule_totals(rules: Rules, literal_weights: Ints) -> Ints:
    totals = np.empty(len(rules.first_item) - 1, np.int64)
    for start in range(0, len(totals), _RULES_PER_CALL):
        stop = min(start + _RULES_PER_CALL, len(totals))
        _add_up(rules, literal_weights, totals, start, stop)
    return totals


@kernel
def _add_up(rules: Rules, literal_weights: Ints, totals: Ints, start: int, stop: int) -> None:
    for rule in range(start, stop):
        total = 0
        for at in range(rules.first_item[rule], rules.first_item[rule + 1]):
            item, copies = rules.items[at], rules.counts[at]
            weight = totals[item] if item >= 0 else literal_weights[~item]
            is_too_long = copies > 1 and weight > TOO_LONG // copies
            total = TOO_LONG if is_too_long else min(total + weight * copies, TOO_LONG)
        totals[rule] = total
