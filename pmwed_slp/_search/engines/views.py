"""A pattern and its sites as the paper's algorithms take them: as views of one parse.

Sites lie in the pruned grammar. Any occurrence of their letters in the parse serves for them.
"""

import numpy as np

from pmwed_slp._alphabets import reverse_complement
from pmwed_slp._arrays import Ints, Rows, letters_of
from pmwed_slp._grammar.cursor import BACKWARD, FORWARD
from pmwed_slp._grammar.reparsing import narrow_down, one_occurrence_each
from pmwed_slp._grammar.rules import reverse_complemented, rules_of
from pmwed_slp._grammar.symbols import Grammar, Rooted, lengths_of
from pmwed_slp._grammar.text import Text
from pmwed_slp._paper.start_ranges import WINDOW
from pmwed_slp._paper.views import View
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.window import Window


def pattern_view(corpus: Corpus, pattern: bytes | Text, minus: bool) -> tuple[Grammar, View]:
    """On the minus strand, the reverse complement is read backwards, as the records then are."""
    pool = corpus.pool
    pool.check_parse()
    if isinstance(pattern, bytes):
        letters = reverse_complement(pattern) if minus else pattern
        pattern = pool.text(pool.of_letters(letters_of(letters)))
    elif minus:
        pattern = pool.text(pool.of_rules(reverse_complemented(rules_of(pattern)))[0])
    size = len(pattern)
    return pattern.grammar, View(pattern.root, size * minus, BACKWARD if minus else FORWARD, size)


def site_roots(corpus: Corpus, sites: Rows) -> Ints:
    parents, roots = corpus.parents, sites["of"].copy()
    in_record = roots >= parents.first_record
    roots[in_record] = parents.roots[roots[in_record] - parents.first_record]
    return roots


def site_views(corpus: Corpus, window: Window, sites: Rows) -> Rows:
    """Return a WINDOW for each site: the letters of all its windows, and its starts in those."""
    views, end = np.empty(len(sites), WINDOW), sites["high"] - 1 + window.size
    roots = site_roots(corpus, sites)
    start, stop = np.maximum(sites["low"], 0), np.minimum(end, lengths_of(corpus.grammar, roots))
    place_views(corpus, views, roots, start, stop - start, window.minus)
    views["first"] = window.before - (end - stop if window.minus else start - sites["low"])
    views["stop"] = views["first"] + sites["high"] - sites["low"]
    return views


def place_views(
    corpus: Corpus, views: Rows, symbols: Ints, starts: Ints, sizes: Ints, minus: bool
) -> None:
    """Point the views at these stretches of the corpus's symbols, as they occur in the parse."""
    pruned = Rooted(corpus.grammar, corpus.parents.roots)
    places = corpus.part("occurrences", lambda: one_occurrence_each(pruned), False)[symbols]
    roots, starts = corpus.pool.roots[places["record"]], places["start"] + starts
    narrow_down(corpus.pool.arena.grammar, roots, starts, np.ascontiguousarray(sizes))
    views["root"], views["size"] = roots, sizes
    views["origin"], views["direction"] = (starts + sizes, BACKWARD) if minus else (starts, FORWARD)
