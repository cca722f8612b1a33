"""A pattern and its sites as the paper's algorithms take them: as views of one grammar."""

import numpy as np

from pmwed_slp._alphabets import reverse_complement
from pmwed_slp._arrays import Ints, Rows, letters_of
from pmwed_slp._grammar.cursor import BACKWARD, FORWARD
from pmwed_slp._grammar.rules import reverse_complemented, rules_of
from pmwed_slp._grammar.symbols import Grammar, lengths_of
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
    views["root"] = roots = site_roots(corpus, sites)
    start, stop = np.maximum(sites["low"], 0), np.minimum(end, lengths_of(corpus.grammar, roots))
    views["origin"], views["direction"] = (stop, BACKWARD) if window.minus else (start, FORWARD)
    views["first"] = window.before - (end - stop if window.minus else start - sites["low"])
    views["stop"], views["size"] = views["first"] + sites["high"] - sites["low"], stop - start
    return views
