"""`search` on sequence files, which are searched as they are read."""

import os
from collections.abc import Callable, Sequence

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._cli.messages import progress, say
from pmwed_slp._collection.collection import Answering, Collection
from pmwed_slp._errors import DataError
from pmwed_slp._files.streams import shown_name
from pmwed_slp._readers.intake import Intake
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern
from pmwed_slp._streaming import Needs
from pmwed_slp._streaming.searching import search_files


def search_in_place(
    names: Sequence[str],
    alphabet: Alphabet | None,
    drop_gaps: bool,
    pattern_file: str | None,
    patterns_in: Callable[[Collection], list[Pattern]],
    options: Options,
    needs: Needs,
) -> tuple[Answering, list[Pattern]]:
    """Return what answers for the files, and the patterns as they read in the files' alphabet."""
    read: dict[Alphabet, list[Pattern] | None] = {}

    def patterns_for(alphabet: Alphabet) -> list[Pattern]:
        if (patterns := read.get(alphabet)) is None:
            if read and pattern_file is not None and not os.path.isfile(pattern_file):
                raise DataError(
                    f"the letters begin as {next(iter(read))}, but are {alphabet} as a whole, "
                    f"and {shown_name(pattern_file)} cannot be read again; "
                    f"give --alphabet {alphabet}"
                )
            read[alphabet] = None
            read[alphabet] = patterns = patterns_in(Collection.empty(alphabet))
        return patterns

    with progress("searching") as advance:
        intake = Intake.of(names, alphabet, None, drop_gaps, say, advance)
        found = search_files(intake, patterns_for, options, needs)
    patterns = patterns_for(found.alphabet)
    if needs.reasons:
        if isinstance(found, Collection):
            say(f"chose to compress {intake.shown} first, since a grammar is never spelled out")
        for reason in found.explain(patterns, options):
            say(reason)
    return found, patterns
