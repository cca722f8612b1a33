"""Patterns in the rows of a table, which may have titles, notes and several headers."""

import bisect
from collections.abc import Iterator

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._files.cells import Row
from pmwed_slp._readers.patterns import titles
from pmwed_slp._readers.patterns.bed import bed_entries, has_strands, is_bed
from pmwed_slp._readers.patterns.choices import find_columns, has_chosen_title, number_of, wanted
from pmwed_slp._readers.patterns.classifying import (
    PLAIN_OLIGO,
    classify,
    holds_oligo,
    is_oligo,
    is_surely_pattern,
    letters_in,
    means_empty,
)
from pmwed_slp._readers.patterns.columns import Columns, guess_columns
from pmwed_slp._readers.patterns.lists import as_heading, list_entries
from pmwed_slp._readers.patterns.reading import Entry, Reading, SheetOptions, shortened
from pmwed_slp._readers.patterns.refusals import backwards_error, check_comment, says_backwards
from pmwed_slp._readers.patterns.rows import row_entries

_NO_HEADER = Row(0, [])


def sheet_entries(reading: Reading, rows: list[Row]) -> Iterator[Entry]:
    alphabet, options = reading.alphabet, reading.options
    tables = list(_split_at_headers(rows, alphabet, options))
    chromosomes = {}
    if _is_scheme(rows, tables, alphabet):
        if not options.columns:
            header = next((row for row in rows[:20] if has_chosen_title(row, options)), _NO_HEADER)
            _, name = find_columns(reading, options, header, rows)
            yield from bed_entries(reading, rows, name)
            return
        chromosomes = {row.line: row.cells[0] for row in rows}
    if not any(map(number_of, wanted(options))):  # numbers count across the whole sheet
        tables = [part for table in tables for part in _side_by_side(*table)]
    lone = [row for row in rows if row.cells[0] and not any(row.cells[1:])]
    headings = [row for row in lone if not is_data(row, alphabet)]
    for header, body in tables:
        if not has_chosen_title(header, options):
            header, body = _with_unknown_header(reading, header, body)
        for entry in table_entries(reading, header, body, options):
            if above := bisect.bisect(headings, entry.line or 0, key=lambda row: row.line):
                entry = entry._replace(heading=as_heading(headings[above - 1].cells[0]))
            if chromosomes:
                entry = entry._replace(chromosome=chromosomes[entry.line or 0])
            yield entry


def _is_scheme(rows: list[Row], tables: list[tuple[Row, list[Row]]], alphabet: Alphabet) -> bool:
    """Tell a BED file from another table whose second and third columns are numbers."""
    if alphabet.is_text or not is_bed(rows, alphabet):
        return False
    if not any(
        is_data(row, alphabet) or any(map(titles.is_sequence_title, row.cells)) for row in rows
    ):
        return True  # it has no sequences
    return all(
        titles.is_name_title(header.cell(3)) and has_strands(body)
        for header, body in tables
        if any(header.cells[1:]) and not has_strands([header])  # that row only lacks its sequence
    )


def is_data(row: Row, alphabet: Alphabet) -> bool:
    if alphabet.is_nucleic and any(map(PLAIN_OLIGO.fullmatch, row.cells)):
        return True
    return any(is_surely_pattern(cell, alphabet) for cell in row.cells)


def _split_at_headers(
    rows: list[Row], alphabet: Alphabet, options: SheetOptions
) -> Iterator[tuple[Row, list[Row]]]:
    """Yield each header with the rows under it. A row with a chosen title is a header."""
    header, body, has_data, is_chosen = _NO_HEADER, list[Row](), False, False
    for row in rows:
        has_title = options.has_choice and not (is_chosen and is_data(row, alphabet))
        has_title = has_title and has_chosen_title(row, options)
        if not has_title and not _is_header(row, header, has_data, alphabet):
            has_data = has_data or is_chosen or is_data(row, alphabet)
            body.append(row)
            continue
        if has_data or (body and any(map(titles.is_sequence_title, header.cells))):
            yield header, body
        else:
            row = _completed_header(row, [header, *body])
        header, body, has_data = row, [], False
        is_chosen = has_chosen_title(header, options)
    if body:
        yield header, body


def _side_by_side(header: Row, body: list[Row]) -> list[tuple[Row, list[Row]]]:
    """Split tables that stand side by side, if each has forward and reverse primers."""
    first = next(filter(None, header.cells), "")
    starts = [at for at, cell in enumerate(header.cells) if cell == first]
    if len(starts) < 2:
        return [(header, body)]
    parts = []
    for start, end in zip([0, *starts[1:]], [*starts[1:], None], strict=True):
        head = Row(header.line, header.cells[start:end])
        rows = [Row(row.line, row.cells[start:end]) for row in body if any(row.cells[start:end])]
        words = [*head.cells, *(it for row in rows[:9] for it in row.cells if titles.is_role(it))]
        if not {titles.FORWARD, titles.REVERSE} <= set(map(titles.role_in, words)):
            return [(header, body)]
        parts.append((head, rows))
    return parts


def _is_header(row: Row, current: Row, has_data: bool, alphabet: Alphabet) -> bool:
    if row.cells == current.cells:
        return True
    if alphabet.is_text:
        return not current.cells and any(map(titles.is_sequence_title, row.cells))
    filled = [cell for cell in row.cells if cell]
    if (alphabet.is_nucleic and has_data and len(filled) < 2) or is_data(row, alphabet):
        return False
    known = sum(map(titles.is_known_title, filled))
    if filled[0].startswith("# ") and known < 2:
        return False
    if any(titles.is_sequence_title(cell) or titles.direction_in(cell) for cell in filled):
        return len(filled) > 1 or not any(map(titles.is_sequence_title, current.cells))
    if has_data or any(map(titles.is_sequence_title, current.cells)):
        roles = set(map(titles.role_in, filled)) - {None}
        return len(roles) > 1
    if known < 2 and any(
        cell.isupper() and classify(cell, alphabet) for cell in filled if len(cell) > 3
    ):
        return False
    return len(filled) > 1 and any(map(titles.is_oligo_title, filled))


def _completed_header(header: Row, above: list[Row]) -> Row:
    """Complete a header by the rows above it, as where "Sequence" spans "Forward" and "Reverse"."""
    cells = list(header.cells)
    for row in reversed(above):
        if sum(map(bool, row.cells)) > 1 and row.line == header.line - 1:
            cells = [cell or row.cell(at) for at, cell in enumerate(cells)]
        if any(map(says_backwards, row.cells)):
            cells = [it if titles.direction_in(it) else f"{it} (3'-5')" for it in cells]
    return Row(header.line, cells)


def table_entries(
    reading: Reading, header: Row, body: list[Row], options: SheetOptions
) -> Iterator[Entry]:
    """Read the rows under one header, from the columns of `options` or else by a guess."""
    alphabet = reading.alphabet
    body = [row for row in body if not _is_comment(reading, row, header)]
    if not body:
        return
    if len(header.cells) == 1:
        for row in body:
            if any(row.cells[1:]) and titles.is_sequence_title(header.cells[0]):
                raise reading.error(row.line, "there are more cells than headers; add them")
    chosen, name = find_columns(reading, options, header, body)
    if options.columns and not any(row.cell(at) for row in body for at in chosen):
        if first := next((row for row in body if is_data(row, alphabet)), None):
            kind = "passed over, as its table has nothing in the chosen columns"
            reading.remark(kind, first.line, repr(shortened(" ".join(first.cells))))
        return
    columns = guess_columns(reading, header, body, chosen, name)
    if not columns.oligos and not any(holds_oligo(c, alphabet) for r in body for c in r.cells):
        if header.cells and not any(is_data(row, alphabet) for row in body):
            return
        raise reading.error(
            body[0].line,
            "cannot tell which column holds the patterns; choose it with --column, or add a header "
            'row with "name" and "sequence"',
        )
    detects = titles.detects_column(header.cells)
    above = {"assay": "", "target": "", "name": ""}  # a merged cell fills only its first row
    for row in body:
        filled = [cell for cell in row.cells if cell]
        if not chosen and filled == row.cells[:1] and _is_spaced_row(filled[0], alphabet, columns):
            yield from list_entries(reading, [(row.line, filled[0])])
            continue
        for kind, column in zip(above, (columns.assay, columns.target, columns.name), strict=True):
            above[kind] = "" if column is None else row.cell(column) or above[kind]
        entries = list(row_entries(reading, header, columns, row, above["name"]))
        if not entries and chosen:
            kind = "passed over, as it has no pattern in the chosen columns"
            reading.remark(kind, row.line, repr(shortened(" ".join(filled))))
        elif not entries and not any(holds_oligo(cell, alphabet) for cell in filled):
            check_comment(reading, row.line, " ".join(filled))
            reading.passed_over(row.line, " ".join(filled))
        for entry in entries:
            yield entry._replace(
                assay=entry.assay or above["assay"],
                target=above["target"] or above["name"],
                detects="" if detects is None else row.cell(detects),
            )


def _with_unknown_header(reading: Reading, header: Row, body: list[Row]) -> tuple[Row, list[Row]]:
    """Take the row above the first oligos for a header, in whatever language, if it fits them."""
    alphabet = reading.alphabet
    if alphabet.is_text or any(map(titles.is_sequence_title, header.cells)):
        return header, body
    first = next((at for at, row in enumerate(body) if is_data(row, alphabet)), 0)
    places = [at for at, c in enumerate(body[first].cells) if is_surely_pattern(c, alphabet)]
    if header.cells and all(map(header.cell, places)):
        return header, body
    are_short = not alphabet.is_nucleic or not any(
        holds_oligo(c, alphabet) for c in body[first].cells
    )
    for at in reversed(range(first)):
        cells = [body[at].cell(place) for place in places]
        may_be_patterns = are_short and any(c.isupper() and classify(c, alphabet) for c in cells)
        if not may_be_patterns and not any(means_empty(cell, alphabet) for cell in cells):
            if sum(map(bool, body[at].cells)) > 1 and not body[at].cells[0].startswith("# "):
                return _completed_header(body[at], [header, *body[:at]]), body[at + 1 :]
    if sum(map(bool, header.cells)) == 1:  # a title
        if titles.direction_in(text := "".join(header.cells)) == "3":
            raise backwards_error(reading, header.line, text)
        return _NO_HEADER, body
    return header, body


def _is_comment(reading: Reading, row: Row, header: Row) -> bool:
    """A row that opens with # is a comment, unless that is a name such as #1 before patterns."""
    first, alphabet = row.cells[0], reading.alphabet
    if not first.startswith("#") or len(row.cells) >= len(header.cells) > 1:
        return False
    if not first.startswith("# ") and is_data(Row(0, row.cells[1:]), alphabet):
        return False
    for cell in row.cells:
        check_comment(reading, row.line, cell)
    return True


def _is_spaced_row(cell: str, alphabet: Alphabet, columns: Columns) -> bool:
    """Tell whether spaces stand for the delimiters of a row that has only its first cell."""
    first, *rest = cell.split()
    if (
        not rest
        or holds_oligo(first, alphabet)
        or (0 in columns.oligos and letters_in(cell, alphabet))
    ):
        return False
    return all(is_oligo(word, alphabet) for word in rest)
