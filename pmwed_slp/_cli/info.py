"""`pmwed-slp info`, and the line with which commands describe an index that they wrote."""

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._cli import options
from pmwed_slp._cli.files import index_path
from pmwed_slp._cli.messages import counted, say
from pmwed_slp._errors import UsageError
from pmwed_slp._request.outputs import STANDARD, opened

if TYPE_CHECKING:
    from pmwed_slp._records import Records
    from pmwed_slp._store.indexfile import Summary


@click.command()
@options.one_index
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--records", is_flag=True, help="List each record's id, sample and length.")
@click.option("--headers", is_flag=True, help="List the records with their whole headers.")
@click.option("--files", is_flag=True, help="List each file's path, sample, records and letters.")
@options.only
@options.one_thread
def info(
    index: str, as_json: bool, records: bool, headers: bool, files: bool, only: list[str] | None
) -> None:
    """Describe an index, or list its records or files.

    \b
    Examples:
      pmwed-slp info genomes.pmw
      pmwed-slp info genomes.pmw --records
      pmwed-slp info genomes.pmw --records --headers
      pmwed-slp info genomes.pmw --files
    """
    import json

    from pmwed_slp._store.indexfile import read_summary

    if files and (records or headers):
        raise UsageError("--files and --records are two tables; ask for one at a time")
    summary = read_summary(index_path(index))
    if only is not None:
        from pmwed_slp._records.choosing import choice_of, with_ids_kept

        whole = summary.records
        summary = summary._replace(records=with_ids_kept(whole, choice_of(whole, only)))
    columns = _record_columns(summary.records, headers) if records or headers else {}
    if files:
        from pmwed_slp._records.listing import file_columns

        columns = file_columns(summary.records)
    with opened(STANDARD) as stream:
        if as_json:
            key = "file_list" if files else "record_list"
            listed = {key: _row_objects(columns)} if columns else {}
            stream.write(json.dumps(_facts(summary) | listed, indent=2).encode() + b"\n")
        else:
            stream.writelines(_rows(columns) if columns else _fact_rows(summary, only is None))


def announce(output: str, alphabet: Alphabet, records: "Records") -> None:
    size = f" in {os.path.getsize(output):,} bytes" if _is_file(output) else ""
    say(
        f"{'the index' if output == STANDARD else output} holds {counted(len(records), 'record')}"
        f" with {counted(_letters(records), 'letter')} ({alphabet}){size}"
    )
    if output != STANDARD:
        _remark_if_outdated(output)


def _remark_if_outdated(index: str) -> None:
    from pmwed_slp._store import prepared
    from pmwed_slp._store.recognition import stated_checksum

    if (name := prepared.beside(index)) and not prepared.is_for(name, stated_checksum(index)):
        say(prepared.Unusable("is out of date now").remark(name, index))


def announce_stored(output: str) -> None:
    from pmwed_slp._store.indexfile import read_summary

    if _is_file(output):
        summary = read_summary(output)
        announce(output, summary.alphabet, summary.records)


def _is_file(output: str) -> bool:
    return output != STANDARD and os.path.isfile(output)


def _letters(records: "Records") -> int:
    return sum(records.lengths.tolist())  # it may exceed 64 bits


def _facts(summary: "Summary") -> dict[str, Any]:
    return {
        "format_version": summary.version,
        "alphabet": summary.alphabet.name,
        "samples": len(set(summary.records.samples)),
        "records": len(summary.records),
        "letters": _letters(summary.records),
        "symbols": summary.symbols,
        "file_bytes": summary.file_size,
        **{
            f"{part}_bytes": sum(
                size for column, size in summary.sizes.items() if column.startswith(f"{part}.")
            )
            for part in ("grammar", "records")
        },
    }


def _fact_rows(summary: "Summary", is_whole: bool) -> Iterator[bytes]:
    facts = _facts(summary)
    if facts["letters"] and is_whole:
        facts["bits_per_letter"] = f"{8 * summary.file_size / facts['letters']:.3g}"
    for name, value in facts.items():
        shown = f"{value:,}" if isinstance(value, int) else value
        yield f"{name.replace('_', ' '):<17}{shown}\n".encode()


def _record_columns(records: "Records", with_headers: bool) -> dict[str, list[Any]]:
    from pmwed_slp._files.text import decoded

    columns = {"record": records.ids, "sample": records.samples, "length": records.lengths.tolist()}
    if with_headers:
        columns["header"] = [decoded(records.header(number)) for number in range(len(records))]
    return columns


def _row_objects(columns: dict[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _rows(columns: dict[str, list[Any]]) -> Iterator[bytes]:
    from pmwed_slp._output.escaping import TSV

    cells = [
        TSV.table("." if it is None else str(it) for it in column) for column in columns.values()
    ]
    yield "\t".join(columns).encode() + b"\n"
    for number in range(len(columns["sample"])):
        yield b"\t".join([column.at(number) for column in cells]) + b"\n"
