"""From patterns as users give them (typed, in a file, as objects) to a list of `Pattern`."""

import functools
import os
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from pmwed_slp._alphabets import PROTEIN, Alphabet, as_text, plain_string
from pmwed_slp._arrays import Bytes, Ints, letters_of
from pmwed_slp._collection.collection import Collection, Searchable
from pmwed_slp._costs.profile import Profile, is_motif
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._primitives.fragment import Fragment
from pmwed_slp._readers.patterns.oligos import clean_pattern, clean_patterns
from pmwed_slp._readers.patterns.reading import SheetOptions
from pmwed_slp._request.listener import Listener
from pmwed_slp._request.request import Given, Request, Settings
from pmwed_slp._request.weighting import remark_on_second_pam, weighted
from pmwed_slp._search.pattern import Pattern

_GRAMMAR_NAME = re.compile(r"\.slp(\.(gz|bgz|bz2|xz|zst))?$", re.IGNORECASE)
_LONGEST_STREAMED = 1 << 24  # letters; a section of a file would be larger than an index of it
_LONGEST_NAME = 10_000  # a longer Fragment is not named by its letters
_LONGEST_PEPTIDE_LIKE_DNA = 11
_UNNAMED_RECORD = "<unknown id>"  # Biopython's
_STRING = str | bytes
_SINGLE = _STRING | bytearray | memoryview | Fragment | Profile


class GivenPatterns(Given):
    are_giant = False  # if so, files are compressed first rather than searched as they are read

    def read(self, alphabet: Alphabet, text: Searchable | None, tell: Listener) -> list[Pattern]:
        """`text` is None while files are being read."""
        raise NotImplementedError


class Typed(GivenPatterns):
    """Patterns on a command line, which name themselves."""

    def __init__(self, texts: Sequence[str]) -> None:
        self._texts = texts

    def read(self, alphabet: Alphabet, text: Searchable | None, tell: Listener) -> list[Pattern]:
        return [Pattern(*it) for it in clean_patterns(self._texts, alphabet, tell.warn).items()]


class PatternFile(GivenPatterns):
    def __init__(self, path: str, sheet: SheetOptions) -> None:
        self._path, self._sheet = path, sheet
        self._read_as: Alphabet | None = None
        self.are_giant = bool(_GRAMMAR_NAME.search(path))

    def read(self, alphabet: Alphabet, text: Searchable | None, tell: Listener) -> list[Pattern]:
        if self._read_as and not os.path.isfile(self._path):
            from pmwed_slp._files.streams import shown_name

            raise DataError(
                f"the letters begin as {self._read_as}, but are {alphabet} as a whole, and "
                f"{shown_name(self._path)} cannot be read again; give --alphabet {alphabet}"
            )
        self._read_as = alphabet
        return self._patterns(alphabet, tell)

    def _patterns(self, alphabet: Alphabet, tell: Listener) -> list[Pattern]:
        if self.are_giant:
            from pmwed_slp._readers.grammars.slp import read_slp

            if self._sheet != SheetOptions():
                raise UsageError(f"{self._path} is a grammar, which has no columns to choose")
            _, rules, names = read_slp(self._path, alphabet)
            return list(map(Pattern, names, Collection.empty(alphabet).fragments(rules)))
        from pmwed_slp._readers.patterns.reader import read_patterns

        found = read_patterns(self._path, alphabet, tell.warn, tell.inform, sheet=self._sheet)
        return [Pattern(*named) for named in found.items()]


class MotifFile(PatternFile):
    are_motifs = True

    def __init__(self, path: str) -> None:
        super().__init__(path, SheetOptions())

    def _patterns(self, alphabet: Alphabet, tell: Listener) -> list[Pattern]:
        from pmwed_slp._request.motifs import motif_profiles

        return [Pattern.of(*it, alphabet) for it in motif_profiles(self._path, tell).items()]


class Objects(GivenPatterns):
    """What a caller of the library gives: one pattern, several, or several by name.

    Notation such as spaces, `5'-` and dyes is taken off as the commands do. Where they would refuse
    a string, a search takes it as it stands, unless it is `strict`. If it is, a string that is
    given twice under one name counts once.
    """

    def __init__(self, patterns: Any, strict: bool = False) -> None:
        self._strict = strict
        if is_single(patterns):
            self._named = [_with_own_name(patterns)]
        elif hasattr(patterns, "items"):  # a mapping, or a pandas Series
            self._named = [(str(name), plain_string(each)) for name, each in patterns.items()]
        else:
            self._named = list(map(_with_own_name, patterns))
        objects = [named for named in self._named if not isinstance(named[1], _STRING)]
        for name, each in objects:
            if not isinstance(each, _SINGLE):
                raise UsageError(
                    f"the pattern {name[:40]!r} must be a str, bytes, Fragment or Profile, "
                    f"not {type(each).__name__}"
                )
        motifs = sum(isinstance(each, Profile) and is_motif(each) for _, each in objects)
        if 0 < motifs < len(self._named):
            raise UsageError(
                "motifs have costs of their own; search them apart from other patterns"
            )
        self.are_motifs = motifs > 0
        self.are_giant = any(
            isinstance(each, Fragment) and len(each) > _LONGEST_STREAMED for _, each in objects
        )

    def read(self, alphabet: Alphabet, text: Searchable | None, tell: Listener) -> list[Pattern]:
        remarks: list[str] = []
        patterns, seen = [], set[tuple[str, bytes]]()
        in_text = functools.cache(lambda: _letters_in(text))
        for name, given in self._named:
            if not isinstance(given, _STRING):
                patterns.append(Pattern.of(name, given, alphabet))
            elif not self._strict:
                letters = _without_notation(name, given, alphabet, in_text, remarks)
                patterns.append(Pattern(name, letters))
            elif (name, letters := clean_pattern(given, alphabet, name, tell.warn)) not in seen:
                seen.add((name, letters))
                patterns.append(Pattern(name, letters))
        for remark in remarks[:1]:
            tell.warn(remark)
        return patterns


def sheet_options(settings: Settings) -> SheetOptions:
    """Return what overrules the guesses about a file of patterns."""
    columns = settings.get("column")
    columns = () if columns is None else (columns,) if is_single(columns) else tuple(columns)
    sheet = SheetOptions(columns, settings.get("name_column"), settings.get("reference"))
    if sheet != SheetOptions() and settings["file"] is None:
        raise UsageError("--column, --name-column and --reference go with -f FILE")
    return sheet


def is_single(given: Any) -> bool:
    return isinstance(plain_string(given), _SINGLE) or not isinstance(given, Iterable)


def patterns_of(
    request: Request[GivenPatterns],
    alphabet: Alphabet,
    text: Searchable | None,
    needs_k: bool = False,
) -> list[Pattern]:
    """Unless the caller `needs_k` itself, a motif may get another k that gives the same hits."""
    given, ends, listener = request.given, request.ends, request.listener
    if (ends.pam or given.are_motifs) and not alphabet.is_nucleic:
        raise UsageError(
            f"{'--pam' if ends.pam else '--motifs'} applies only to dna, and this text is "
            f"{alphabet}; leave it out, or build with --alphabet dna"
        )
    patterns = given.read(alphabet, text, listener)
    if not alphabet.is_nucleic:
        _remark_on_letters(patterns, alphabet, listener)
    if ends.pam:
        remark_on_second_pam(patterns, ends, listener)
    if request.k.varies:
        patterns = [request.k.applied(pattern) for pattern in patterns]
    if ends:
        patterns = [weighted(pattern, ends) for pattern in patterns]
    if request.p_value is not None:
        from pmwed_slp._request.motifs import with_thresholds

        return with_thresholds(patterns, request, None if needs_k or request.explain else text)
    return patterns


def _with_own_name(given: Any) -> tuple[str, Any]:
    if type(given) is str:  # as most are, and there may be millions
        return given, given
    pattern = plain_string(given)
    if getattr(given, "id", _UNNAMED_RECORD) != _UNNAMED_RECORD:
        return str(given.id), pattern
    if isinstance(pattern, Fragment) and len(pattern) > _LONGEST_NAME:
        return repr(pattern), pattern
    is_bytes = isinstance(pattern, bytes | bytearray | memoryview)
    return as_text(bytes(pattern)) if is_bytes else str(pattern), pattern


def _without_notation(
    name: str,
    given: str | bytes,
    alphabet: Alphabet,
    in_text: Callable[[], bytes],
    remarks: list[str],
) -> bytes:
    """A sign is no notation if the text has it too, as an alignment has dashes."""
    if (letters := alphabet.fold(given)).isalpha() or alphabet.is_text:
        return letters
    signs = re.sub(rb"[A-Z*]" if alphabet is PROTEIN else rb"[A-Z]", b"", letters)
    if not signs:
        return letters
    if signs.translate(None, in_text()):
        try:
            return clean_pattern(given, alphabet, name, remarks.append)
        except UsageError:
            pass
    remarks.insert(
        0,
        f"the pattern {name[:60]!r} has {as_text(signs)[0]!r}, which is searched as a letter; "
        "take it out if it is none",
    )
    return letters


def _remark_on_letters(patterns: list[Pattern], alphabet: Alphabet, listener: Listener) -> None:
    spelled = [each.letters for each in patterns if isinstance(each.letters, bytes)]
    if not all(map(bytes.isascii, spelled)):
        listener.inform(
            "a pattern is not ASCII: positions and edits count bytes of UTF-8, not characters"
        )
    if alphabet is PROTEIN and spelled and all(map(_looks_like_dna, spelled)):
        listener.warn(
            "the patterns look like DNA, but the text is protein, and nothing is translated; "
            "if the text is DNA, give or build it with --alphabet dna"
        )


def _looks_like_dna(letters: bytes) -> bool:
    return len(letters) > _LONGEST_PEPTIDE_LIKE_DNA and not letters.strip(b"ACGT")


def _letters_in(text: Searchable | None) -> bytes:
    """Return the distinct letters of each of its shards."""
    if text is None:
        return b""
    return text.gather(_distinct_letters, np.arange(len(text.records))[None]).tobytes()


def _distinct_letters(collection: Collection, records: Ints) -> Bytes:
    return letters_of(collection.corpus().letters)
