"""The columns that a user chooses with --column and --name-column, by header or by number.

A file may hold several tables, and a chosen column need only be in one of them.
"""

from pmwed_slp._errors import UsageError
from pmwed_slp._files.cells import Row, columns_headed
from pmwed_slp._readers.patterns.reading import Reading, SheetOptions, listed, shortened


def wanted(options: SheetOptions) -> list[str | int]:
    return [*options.columns, *([] if options.name_column is None else [options.name_column])]


def number_of(column: str | int) -> int | None:
    """Return None for a column that is given by its header."""
    return int(column) if not isinstance(column, str) or column.isdecimal() else None


def has_chosen_title(row: Row, options: SheetOptions) -> bool:
    titles = [str(it) for it in wanted(options) if number_of(it) is None]
    return any(columns_headed(row.cells, title) for title in titles)


def find_columns(
    reading: Reading, options: SheetOptions, header: Row, body: list[Row]
) -> tuple[list[int], int | None]:
    """Return this table's chosen columns of patterns, in the order given, and that of names."""
    if not options.has_choice:
        return [], None
    widest = max([header, *body], key=lambda row: len(row.cells))
    note_columns(reading, header if header.cells else widest)

    def find(column: str | int) -> list[int]:
        if (number := number_of(column)) is None:
            found = columns_headed(header.cells, str(column))
        else:
            found = [number - 1] if 1 <= number <= len(widest.cells) else []
        if found:
            reading.choices_found.add(column)
        return found

    patterns = [at for column in options.columns for at in find(column)]
    names = [] if options.name_column is None else find(options.name_column)
    return list(dict.fromkeys(patterns)), names[0] if names else None


def note_columns(reading: Reading, row: Row) -> None:
    """Keep a table's header, or a row of it, for the error that lists the columns."""
    shown = (f"{at} {shortened(cell)!r}" for at, cell in enumerate(row.cells, 1) if cell)
    reading.choices_offered.append(listed(shown))


def check_choices(reading: Reading) -> None:
    """Refuse a chosen column that no table had. Call it once the whole file is read."""
    for column in wanted(reading.options):
        if not reading.choices_offered:
            raise UsageError(
                f"{reading.file} is not a table, so it has no column {column!r}; "
                "leave out --column and --name-column"
            )
        if column not in reading.choices_found:
            tables = listed(dict.fromkeys(reading.choices_offered), "; or ")
            raise UsageError(
                f"{reading.file} has no column {column!r}; give the number or the header of one "
                f"of these: {tables}"
            )
