"""`pmwed-slp info`, and the line with which commands describe an index that they wrote."""

import json
import os
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import STANDARD, index_path, opened
from pmwed_slp._cli.messages import counted, say

if TYPE_CHECKING:
    from pmwed_slp._records import Records
    from pmwed_slp._store.indexfile import Summary


@click.command()
@options.one_index
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@click.option("--records", is_flag=True, help="List each record's id, sample and length.")
@options.one_thread
def info(index: str, as_json: bool, records: bool) -> None:
    """Describe an index, or list its records.

    \b
    Examples:
      pmwed-slp info genomes.pmw
      pmwed-slp info genomes.pmw --records
    """
    from pmwed_slp._store.indexfile import read_summary

    summary = read_summary(index_path(index))
    with opened(STANDARD) as stream:
        if as_json:
            listed = {"record_list": _record_objects(summary.records)} if records else {}
            stream.write(json.dumps(_facts(summary) | listed, indent=2).encode() + b"\n")
        else:
            stream.writelines(_record_rows(summary.records) if records else _fact_rows(summary))


def announce(output: str, alphabet: str, records: "Records") -> None:
    size = f" in {os.path.getsize(output):,} bytes" if _is_file(output) else ""
    say(
        f"{'the index' if output == STANDARD else output} holds {counted(len(records), 'record')}"
        f" with {counted(_letters(records), 'letter')} ({alphabet}){size}"
    )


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
    from pmwed_slp._store.container import FORMAT_VERSION

    return {
        "format_version": FORMAT_VERSION,
        "alphabet": summary.alphabet,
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


def _fact_rows(summary: "Summary") -> Iterator[bytes]:
    facts = _facts(summary)
    if facts["letters"]:
        facts["bits_per_letter"] = f"{8 * summary.file_size / facts['letters']:.3g}"
    for name, value in facts.items():
        shown = f"{value:,}" if isinstance(value, int) else value
        yield f"{name.replace('_', ' '):<17}{shown}\n".encode()


def _record_objects(records: "Records") -> list[dict[str, Any]]:
    rows = zip(records.ids, records.samples, records.lengths.tolist(), strict=True)
    return [{"record": name, "sample": sample, "length": length} for name, sample, length in rows]


def _record_rows(records: "Records") -> Iterator[bytes]:
    from pmwed_slp._output.escaping import TSV

    ids, samples = TSV.table(records.ids), TSV.table(records.samples)
    yield b"record\tsample\tlength\n"
    for number, length in enumerate(records.lengths.tolist()):
        yield b"%s\t%s\t%d\n" % (ids.at(number), samples.at(number), length)
