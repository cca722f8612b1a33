"""Searches of files with sections and temporary indexes so small that short texts have many."""

import pmwed_slp as pw
from pmwed_slp._alphabets import ALPHABETS
from pmwed_slp._collection.building import compressed
from pmwed_slp._readers.intake import Intake
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._streaming import Needs, Settings
from pmwed_slp._streaming.searching import search_files


def tiny(letters=25, symbols=40, sift=None, **others):
    return Settings(letters, 0, symbols, 0, sift, few_records=0, **others)


def searched(path, patterns, settings, needs=None, alphabet=None, **options):
    """Return what answers for the file, with the patterns and options to ask it with.

    Without settings, that is the file's index.
    """

    def patterns_for(alphabet):
        return [Pattern.of(str(number), each, alphabet) for number, each in enumerate(patterns)]

    intake, options = Intake.of(path, alphabet and ALPHABETS[alphabet]), Options(**options)
    if settings is None:
        index = compressed(intake, 1)
        return index, patterns_for(index.alphabet), options
    found = search_files(intake, patterns_for, options, needs or Needs(), settings)
    return found, found.patterns, options


def answers(path, patterns, settings, **options):
    """Return the rows and the counts, or the kind of error."""
    try:
        found, *asked = searched(path, patterns, settings, **options)
        rows = [
            (batch.pattern, found.records.ids[record], *row, batch.cigars.at(it), matches.at(it))
            for batch in found.rows(*asked)
            for matches in [batch.matches()]
            for record, *row, it in zip(*(column.tolist() for column in batch[1:7]), strict=True)
        ]
        found, *asked = searched(path, patterns, settings, Needs(rows=False), **options)
        return rows, found.counts(*asked)
    except pw.Error as error:
        return type(error)


def assert_like_index(path, patterns, settings, **options):
    """Return the rows, whose last field is the match."""
    expected = answers(path, patterns, None, **options)
    assert answers(path, patterns, settings, **options) == expected, options
    return expected[0] if isinstance(expected, tuple) else []
