"""Costs that give unknown letters of the text, such as N, the benefit of the doubt.

A search charges the most that such a letter could cost. Here it costs the least. A site that
matches only under these costs is masked rather than mutated.
"""

import dataclasses

from pmwed_slp._alphabets import IUPAC, as_text
from pmwed_slp._arrays import Ints
from pmwed_slp._collection.collection import Collection
from pmwed_slp._costs import NO_LETTER, Costs, cost_table
from pmwed_slp._costs.amounts import shown
from pmwed_slp._search.options import Options

_MEANINGS = {
    "dna": {ord(code): bases.encode() for code, bases in IUPAC.items() if len(bases) > 1},
    "protein": {ord("B"): b"DN", ord("Z"): b"EQ", ord("J"): b"IL", ord("X"): b""},  # X: any
    "bytes": {},
}


def letters_in(*texts: bytes) -> bytes:
    return bytes(sorted(set(b"".join(texts))))


def hopeful_matrix(costs: Costs | None, alphabet: str, pattern: bytes, text: bytes) -> Ints:
    """Return a cost matrix for the letters of these strings."""
    ours, theirs = letters_in(pattern), letters_in(text)
    meanings = {code: it or ours for code, it in _MEANINGS[alphabet].items() if code in theirs}
    priced = letters_in(theirs, *meanings.values())
    matrix = cost_table(costs or Costs(), alphabet, ours, priced).matrix.copy()
    for code, letters in meanings.items():
        matrix[:, code] = matrix[:, [code, *letters]].min(axis=1)
    return matrix


def masked_windows(
    windows: set[bytes], pattern: bytes, alphabet: str, options: Options
) -> set[bytes]:
    """Of texts without a hit, return those that could have one if all their letters were known."""
    doubtful = [window for window in windows if not _MEANINGS[alphabet].keys().isdisjoint(window)]
    if not doubtful:
        return set()
    ours, theirs = letters_in(pattern), letters_in(*doubtful)
    matrix = hopeful_matrix(options.costs, alphabet, ours, theirs)
    table = {
        (_spelled(source), _spelled(target)): shown(int(matrix[source, target]))
        for source in [*ours, NO_LETTER]
        for target in [*theirs, NO_LETTER]
    }
    hopeful = dataclasses.replace(
        options, costs=Costs(table=table), strand="+", best=True, engine="auto", threads=1
    )
    texts = Collection.from_sequences({str(at): text for at, text in enumerate(doubtful)}, alphabet)
    batches = texts.rows({"pattern": pattern}, hopeful)
    return {doubtful[record] for batch in batches for record in batch.record.tolist()}


def _spelled(letter: int) -> str:
    return "" if letter == NO_LETTER else as_text(bytes([letter]))
