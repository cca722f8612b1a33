"""What `search` does with its paths."""

from collections.abc import Iterable

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._collection.collection import Collection, Path, load
from pmwed_slp._errors import UsageError
from pmwed_slp._index.given import Pattern, warn_of_signs
from pmwed_slp._index.hits import Hits
from pmwed_slp._primitives.fragment import Fragment
from pmwed_slp._readers.intake import Intake, as_names
from pmwed_slp._search import pattern
from pmwed_slp._search.options import Options
from pmwed_slp._store.recognition import is_index
from pmwed_slp._streaming import Needs
from pmwed_slp._streaming.searching import search_files

_LONGEST_FRAGMENT = 1 << 24  # beyond that, a block would be larger than an index


def searched(
    path: Path | Iterable[Path],
    alphabet: Alphabet | None,
    named: list[tuple[str, Pattern]],
    options: Options,
    most_hits: int,
) -> Hits | Collection:
    """Return the hits, or else the collection that is to be searched for them."""
    names = as_names(path)
    if all(name != "-" and is_index(name) for name in names):
        index = load(names)
        if alphabet not in (None, index.alphabet):
            raise UsageError(f"the index is {index.alphabet}, not {alphabet}; leave that out")
        return index
    if any(isinstance(each, Fragment) and len(each) > _LONGEST_FRAGMENT for _, each in named):
        from pmwed_slp._collection.building import build_collection

        return build_collection(names, alphabet, threads=options.threads)
    needs = Needs(most_rows=most_hits)
    found = search_files(
        Intake.of(names, alphabet),
        lambda found: [pattern.Pattern.of(str(n), it, found) for n, it in named],
        options,
        needs,
    )
    if isinstance(found, Collection):
        return found
    warn_of_signs(named, found.alphabet)
    rows = [batch for each in range(len(named)) for batch in found.rows_of(each, options.best)]
    return Hits._of([str(name) for name, _ in named], found.records, rows)
