"""What all pattern readers share: the entries that they yield, and a collector of their remarks."""

import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from pmwed_slp._alphabets import IUPAC, PROTEIN, Alphabet, as_bytes
from pmwed_slp._errors import DataError, Error, UsageError

if TYPE_CHECKING:  # typed patterns need no module for files
    from pmwed_slp._files.streams import Pathlike

Notify = Callable[[str], None]

_BASES = b"ACGTUNacgtun"
_CODES = "".join(IUPAC).encode() + b"U"
_MOST_LISTED = 20
_PRIME = "['`\u00b4\u02b9\u02bc\u2018\u2019\u2032]"
_DASH = "[-\u2010-\u2014\u2212]"
_ENDS = f"^5(?:{_PRIME}|-){_DASH}*|{_DASH}*(?:3{_PRIME}|-3)$"


class SheetOptions(NamedTuple):
    """What the user says about a pattern file. A column is a header, or a number from 1."""

    columns: tuple[str | int, ...] = ()  # those that hold the patterns
    name_column: str | int | None = None
    reference: "Pathlike | None" = None  # has the letters of a BED file without sequences

    @property
    def has_choice(self) -> bool:
        return bool(self.columns) or self.name_column is not None


NO_OPTIONS = SheetOptions()


class Entry(NamedTuple):
    """A pattern, with whatever its file says that helps to group it into an assay."""

    line: int | None
    name: str
    letters: bytes  # folded
    is_named: bool = True  # if not, `name` is its letters as they were written
    hint: str = ""  # words beside it that may tell its role, such as its column's header
    row: str | None = None  # the name of its row, in a file with a row per assay
    assay: str = ""  # from a column that says so
    target: str = ""  # from a column such as "gene", which several assays may share
    detects: str = ""  # its cell under "target" or "target_group", which may name genomes
    is_labelled: bool = False  # it had a dye, a quencher or the like
    heading: str = ""  # the last line above it that is only a title, such as "Primer pair 2"
    chromosome: str = ""  # in a BED file
    is_barcode: bool = False  # its file says that it is no primer or probe


def is_plain(raw: bytes, alphabet: Alphabet) -> bool:
    """Tell whether a text is letters alone, with nothing in it that could be notation."""
    if not alphabet.is_nucleic:
        return raw.isalpha() or (alphabet.is_text and bool(raw))
    if not raw.translate(None, _BASES):
        return bool(raw)
    codes = raw.upper() if raw.islower() else raw
    is_notation = b"TAMRA" in codes or codes.endswith(b"MGB") or not codes[::2].strip(b"RM")
    return not codes.translate(None, _CODES) and not is_notation


def shortened(text: str) -> str:
    return text if len(text) <= 60 else text[:57] + "..."


def listed(items: Iterable[str], separator: str = ", ") -> str:
    items = list(items)
    more = f" and {len(items) - _MOST_LISTED:,} more" * (len(items) > _MOST_LISTED)
    return separator.join(items[:_MOST_LISTED]) + more


def numbered(names: list[str]) -> list[str]:
    """Make names unique: a repeat gets #2, #3 and so on, skipping names that are in use."""
    given, unique, uses = set(names), dict[str, None](), dict[str, int]()
    for name in names:
        free = name
        while free in unique or (free != name and free in given):
            uses[name] = uses.get(name, 1) + 1
            free = f"{name}#{uses[name]}"
        unique[free] = None
    return list(unique)


def bare_letters(text: str) -> str:
    """Take off the white space and the marks of the ends."""
    from pmwed_slp._files.cells import visible

    return re.sub(_ENDS, "", "".join(visible(text).split()))


class Reading:
    """Turns texts into entries, and collects the remarks on one file.

    `file` is None for patterns that were typed, whose faults are usage errors.
    """

    def __init__(
        self, alphabet: Alphabet, file: str | None = None, options: SheetOptions = NO_OPTIONS
    ) -> None:
        self.alphabet, self.file, self.options = alphabet, file, options
        self.sheet = ""  # of a workbook, while it is being read
        self.columns: dict[str, None] = {}  # those from which patterns came
        self.choices_found: set[str | int] = set()  # those of `options` that some table had
        self.choices_offered: list[str] = []  # each table's columns, as an error lists them
        self.is_bed = False
        self._changes: dict[str, None] = {}
        self._changed = 0
        self._remarks: dict[str, list[str]] = {}

    def entry(self, line: int | None, name: str, text: str) -> Entry:
        """Read one pattern, or refuse it by name."""
        raw, is_labelled = as_bytes(text), False
        shown = repr(name or shortened(text))
        if is_plain(raw, self.alphabet) or not raw:
            bare = text
        elif self.alphabet is PROTEIN:
            bare = bare_letters(text)
            if invalid := re.search(r"[^A-Za-z*]", bare):
                raise self.error(
                    line,
                    f"the pattern {shown} has {invalid[0]!r} as letter {invalid.start() + 1}, "
                    "which cannot belong to protein; use the one-letter codes and *, "
                    "and leave out gaps",
                )
        else:
            bare, is_labelled = self._without_notation(line, shown, text)
        if not bare:
            subject = f"the pattern {shown}" if name or text.strip() else "a pattern"
            raise self.error(line, f"{subject} is empty; give it at least one letter")
        letters = self.alphabet.fold(bare)
        return Entry(line, name or bare, letters, bool(name), is_labelled=is_labelled)

    def error(self, line: int | None, message: str) -> Error:
        if self.file is None:
            return UsageError(message)
        return DataError(f"{', '.join(filter(None, [self.file, self.place(line)]))}: {message}")

    def place(self, line: int | None) -> str:
        if self.sheet:
            return f"sheet {self.sheet!r}" + (f", row {line}" if line else "")
        return f"line {line}" if line else ""

    def remark(self, kind: str, line: int | None, text: str) -> None:
        """Note a text. All of one kind are listed in one message."""
        place = self.place(line)
        self._remarks.setdefault(kind, []).append(f"{text} ({place})" if place else text)

    def not_searched(self, line: int | None, text: str) -> None:
        self.remark("not searched, though it looks like an oligo", line, repr(shortened(text)))

    def passed_over(self, line: int | None, text: str) -> None:
        self.remark("passed over, as it holds no pattern", line, repr(shortened(text)))

    def say(self, notify: Notify | None, patterns: int, inform: Notify | None = None) -> None:
        """Send the remarks to `notify`, and the summary of the columns to `inform` if given."""
        if notify is None:
            return
        if self.columns:
            (inform or notify)(
                f"read {patterns:,} pattern{'s' * (patterns != 1)} from {self.file}, "
                f"column{'s' * (len(self.columns) > 1)} {listed(self.columns)}"
            )
        for message in self.messages():
            notify(f"{self.file}: {message}" if self.file else message)

    def messages(self) -> list[str]:
        messages = [f"{kind}: {listed(texts, '; ')}" for kind, texts in self._remarks.items()]
        if self._changed:
            oligos = f"{self._changed:,} oligo{'s' * (self._changed > 1)}"
            messages.append(f"stripped or respelt in {oligos}: {listed(self._changes)}")
        return messages

    def _without_notation(self, line: int | None, shown: str, text: str) -> tuple[str, bool]:
        from pmwed_slp._readers.patterns.notation import Unreadable, read_oligo

        try:
            oligo = read_oligo(text)
        except Unreadable as fault:
            raise self.error(line, f"the pattern {shown} {fault}") from None
        self._changes |= dict.fromkeys(oligo.changes)
        self._changed += bool(oligo.changes)
        if oligo.ambiguous:
            kind = "read as IUPAC codes, so take it out if it marks a modification"
            self.remark(kind, line, f"{oligo.ambiguous!r} in {shown}")
        return oligo.letters, oligo.is_labelled
