"""Guesses, from a few probes, at how a pattern repeats itself and whether the text does so too."""

import numpy as np

from pmwed_slp._alphabets import reverse_complement
from pmwed_slp._arrays import Rows
from pmwed_slp._grammar.text import Text
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.query import Query

PERIODS_PER_EDIT = 128  # with fewer, Analyze finds breaks
_PROBES, _PROBE = 5, 32  # their number in the pattern, and their letters
_PLACES_IN_TEXT = (np.arange(12) + 0.5) * 0.6180339887 % 1  # no period lines up with these shares


def repeated_word(query: Query, longest: int) -> bytes:
    """Return the letters after which a stretch of the pattern usually recurs, or nothing."""
    pattern, step, words = query.pattern, query.length // (2 * _PROBES), []
    for at in range(step // 2, _PROBES * step, step):
        end = min(at + longest + _PROBE, query.length)
        near = pattern[at:end] if isinstance(pattern, bytes) else pattern.letters(at, end).tobytes()
        words.append(near[: max(near.find(near[:_PROBE], 1), 0)])
    return sorted(words, key=lambda word: len(word) or query.length)[_PROBES // 2]


def spacing_of_repeats(query: Query) -> int:
    """How soon a stretch of the pattern usually recurs in it. Its matches lie as close."""
    return len(repeated_word(query, query.length)) or query.length


def are_wide(query: Query, sites: Rows) -> bool:
    """Whether the sites are wider than what a filter leaves of one match."""
    return bool((sites["high"] - sites["low"]).mean() > 4 * query.gaps + 32)


def periodic_share(corpus: Corpus, word: bytes) -> float:
    """About how much of the text repeats the word, on either strand."""
    forwards = word * (2 + _PROBE // len(word))
    backwards, ends = reverse_complement(forwards), corpus.lengths.cumsum(dtype=float)
    places, found = _PLACES_IN_TEXT * ends[-1], 0
    for record, place in zip(ends.searchsorted(places).tolist(), places.tolist(), strict=True):
        end = int(corpus.lengths[record]) - int(ends[record] - place)
        if end >= _PROBE:
            text = Text(corpus.grammar, int(corpus.parents.roots[record]))
            probe = text.letters(end - _PROBE, end).tobytes()
            found += probe in forwards or probe in backwards
    return found / len(places)
