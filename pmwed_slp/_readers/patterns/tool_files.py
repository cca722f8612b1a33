"""Input files of Cas-OFFinder, mothur and OBITools, in which a word's place gives its meaning.

A file is in one of these formats only if every line with an oligo fits it.
"""

import re

from pmwed_slp._alphabets import DNA
from pmwed_slp._files.cells import SPACES, Row, rows_of
from pmwed_slp._readers.patterns.classifying import (
    TAG_PAIR,
    holds_oligo,
    is_oligo,
    is_surely_pattern,
    letters_in,
)
from pmwed_slp._readers.patterns.reading import Entry, Reading
from pmwed_slp._readers.patterns.refusals import check_comment
from pmwed_slp._readers.patterns.titles import FORWARD, REVERSE

_COMMENTS = ("#", "@param")
_MOTHUR_TAGS = ("barcode", "linker", "spacer")
_MOTHUR_KINDS = ("primer", FORWARD, REVERSE, *_MOTHUR_TAGS)
_SAMPLE_SIZE = 1 << 14  # characters


def tool_file_entries(reading: Reading, text: str) -> list[Entry] | None:
    """Return None if the text is in none of these formats."""
    sample = text if len(text) <= _SAMPLE_SIZE else text[: text.rfind("\n", 0, _SAMPLE_SIZE)]
    for fits, read in (
        (_is_cas_offinder, _cas_offinder),
        (_is_mothur, _mothur),
        (_is_ngsfilter, _ngsfilter),
    ):
        # The sample spares a large table of another kind from being split twice.
        if fits(_words(sample)[0]):
            rows, comments = _words(text)
            if fits(rows):
                for row in comments:
                    check_comment(reading, row.line, " ".join(row.cells))
                return read(reading, rows)
    return None


def _words(text: str) -> tuple[list[Row], list[Row]]:
    """Return the rows and the comments. A spreadsheet may have put its delimiters in."""
    rows = rows_of(re.sub('[,;"]', " ", text), SPACES, "")
    comments = [row for row in rows if row.cells[0].startswith(_COMMENTS)]
    return [row for row in rows if not row.cells[0].startswith(_COMMENTS)], comments


def _from_first_oligo(rows: list[Row]) -> list[Row]:
    """Leave out a path, a title or a header above the data."""
    for at, row in enumerate(rows[:4]):
        if any(is_oligo(word, DNA) for word in row.cells):
            return rows[at:]
    return rows


def _is_cas_offinder(rows: list[Row]) -> bool:
    """A path, a line of Ns with the PAM, and rows of `guide mismatches [name]`."""
    rows = _from_first_oligo(rows)
    if len(rows) < 2 or "N" * 15 not in rows[0].cells[0].upper():
        return False
    return all(is_oligo(row.cells[0], DNA) and row.cell(1).isdecimal() for row in rows[1:])


def _cas_offinder(reading: Reading, rows: list[Row]) -> list[Entry]:
    first, *guides = _from_first_oligo(rows)
    template, guide = first.cells[0].upper(), guides[0].cells[0].upper()
    options = f"-k {max(int(row.cells[1]) for row in guides)}"
    if guide.endswith("N"):  # Ns stand in a guide where the template has its PAM
        options += f" --pam {template[len(guide.rstrip('N')) - len(guide) :]}"
    elif guide.startswith("N"):
        options += f" --pam {template[: len(guide) - len(guide.lstrip('N'))]} --pam-side 5"
    kind = "read as Cas-OFFinder's input, of which only the guides are used, without their Ns"
    reading.remark(kind, None, f"its other settings correspond to {options}")
    return [
        reading.entry(row.line, " ".join(row.cells[2:]), row.cells[0].strip("Nn")) for row in guides
    ]


def _is_mothur(rows: list[Row]) -> bool:
    """Rows of `kind oligo [oligo] [name]`. Those of only forward and reverse are a plain list."""
    rows = [row for row in rows if not _is_title(row)]
    for row in rows:
        if row.cells[0].lower() not in _MOTHUR_KINDS or not _is_oligo_or_none(row.cell(1)):
            return False
        if any(holds_oligo(word, DNA) for word in row.cells[1 + len(_mothur_oligos(row)) :]):
            return False
    return any(row.cells[0].lower() == "barcode" or len(_mothur_oligos(row)) > 1 for row in rows)


def _is_title(row: Row) -> bool:
    is_kind = row.cells[0].lower() in _MOTHUR_KINDS and _is_oligo_or_none(row.cell(1))
    return not is_kind and not any(is_surely_pattern(word, DNA) for word in row.cells)


def _is_oligo_or_none(word: str) -> bool:
    return word.upper() == "NONE" or bool(letters_in(word, DNA))


def _mothur_oligos(row: Row) -> list[str]:
    """A name may look like letters, but a pair of barcodes always has a name after it."""
    kind, second = row.cells[0].lower(), row.cell(2)
    is_pair = (kind == "barcode" and len(row.cells) == 4 and _is_oligo_or_none(second)) or (
        kind == "primer" and (second.upper() == "NONE" or holds_oligo(second, DNA))
    )
    return row.cells[1 : 2 + is_pair]


def _mothur(reading: Reading, rows: list[Row]) -> list[Entry]:
    entries = []
    for row in rows:
        if _is_title(row):
            check_comment(reading, row.line, " ".join(row.cells))
            reading.passed_over(row.line, " ".join(row.cells))
            continue
        kind, oligos = row.cells[0].lower(), _mothur_oligos(row)
        name = " ".join(row.cells[1 + len(oligos) :]) or row.cells[0]
        for place, text in enumerate(oligos):
            if text.upper() == "NONE":
                continue
            entry = reading.entry(row.line, f"{name}_{place + 1}" if oligos[1:] else name, text)
            if kind in _MOTHUR_TAGS:
                entries.append(entry._replace(is_barcode=True))
            elif oligos[1:]:
                entries.append(entry._replace(hint=(FORWARD, REVERSE)[place], row=name))
            else:  # mothur pairs any forward primer with any reverse primer
                entries.append(entry._replace(hint=kind, assay="assay"))
    return entries


def _is_ngsfilter(rows: list[Row]) -> bool:
    """Rows of `experiment sample tags forward reverse`, with any notes after them."""
    data = _from_first_oligo(rows)
    if header := rows[: len(rows) - len(data)]:
        if len(header[-1].cells) > 4 and "tag" not in header[-1].cell(2).lower():
            return False
    return bool(data) and all(map(_is_ngsfilter_row, data))


def _is_ngsfilter_row(row: Row) -> bool:
    tags, notes = row.cell(2), row.cells[5:]
    follows_tag = re.fullmatch("(?i)[ACGT]{6,}", row.cell(1))  # a table with a column for each tag
    is_marked = (len(tags) < 12 and not follows_tag) or "@" in notes or row.cell(5) in ("F", "T")
    return (
        bool(TAG_PAIR.fullmatch(tags) or (is_marked and re.fullmatch("(?i)[ACGT]{4,}", tags)))
        and all(holds_oligo(row.cell(at), DNA) for at in (3, 4))
        and not any(is_oligo(word, DNA) for word in notes)
    )


def _ngsfilter(reading: Reading, rows: list[Row]) -> list[Entry]:
    rows = _from_first_oligo(rows)
    first_lines: dict[tuple[str, ...], int] = {}  # the samples of an experiment repeat its primers
    for row in rows:
        first_lines.setdefault((row.cells[0], *row.cells[3:5]), row.line)
    reading.columns |= dict.fromkeys(["4", "5"])
    kind = "read as an ngsfilter file, whose tags are not searched without --column 3"
    reading.remark(kind, rows[0].line, repr(rows[0].cells[2]))
    return [
        reading.entry(line, f"{name}_{role}", text)._replace(hint=role, row=name)
        for (name, *primers), line in first_lines.items()
        for role, text in zip((FORWARD, REVERSE), primers, strict=True)
    ]
