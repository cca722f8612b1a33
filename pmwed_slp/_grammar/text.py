"""A string as Python code holds it: a root in a grammar."""

from dataclasses import dataclass

import numpy as np

from pmwed_slp._arrays import Bytes
from pmwed_slp._errors import LimitError
from pmwed_slp._grammar.cursor import extract
from pmwed_slp._grammar.symbols import EMPTY, SLACK, Grammar

MOST_EXPANDED = 1 << 32  # letters


@dataclass(frozen=True, eq=False)
class Text:
    grammar: Grammar
    root: int

    def __len__(self) -> int:
        return 0 if self.root == EMPTY else int(self.grammar.symbols["length"][self.root])

    def __bytes__(self) -> bytes:
        return self.letters(0, len(self)).tobytes()

    def letters(self, start: int, end: int) -> Bytes:
        check_expandable(end - start)
        out = np.empty(end - start + SLACK, np.uint8)
        extract(self.grammar, self.root, start, end, out, 0)
        return out[: end - start]


def check_expandable(letters: int) -> None:
    if letters > MOST_EXPANDED:
        raise LimitError(
            f"that would expand {letters:,} letters, and at most {MOST_EXPANDED:,} are held at "
            "once; take a slice or a region, or use --count, occurrences or --format bed"
        )
