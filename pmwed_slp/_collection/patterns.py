"""Patterns as users give them, and as a search takes them."""

from collections.abc import Iterable

from pmwed_slp._costs.profile import Profile
from pmwed_slp._primitives.fragment import Fragment, folded
from pmwed_slp._search.corpus.corpus import Corpus
from pmwed_slp._search.panel import Folded

String = str | bytes | Fragment
Pattern = String | Profile


def folded_patterns(
    corpus: Corpus, named: Iterable[tuple[str, Pattern]]
) -> tuple[list[str], list[Folded]]:
    names, patterns = list[str](), list[Folded]()
    for name, pattern in named:
        names.append(str(name))
        if isinstance(pattern, Fragment):
            patterns.append(Fragment._held_by(corpus.alphabet, corpus.pool, pattern)._as_text())
        elif isinstance(pattern, Profile):
            patterns.append(pattern._folded(corpus.alphabet))
        else:
            letters = folded(pattern, corpus.alphabet)
            patterns.append(pattern if type(pattern) is bytes and pattern == letters else letters)
    return names, patterns
