"""The writer for each name that `--format` takes."""

from collections.abc import Callable

from pmwed_slp._output import Write
from pmwed_slp._output.lines import write_bed, write_jsonl, write_paf, write_tsv
from pmwed_slp._output.results import Results

_PLAIN = {"tsv": write_tsv, "jsonl": write_jsonl}


def write_hits(
    write: Write, results: Results, format: str, colour: bool, notify: Callable[[str], None]
) -> None:
    if format == "pretty":
        from pmwed_slp._output.pretty import write_pretty

        write_pretty(write, results, colour)
    elif format == "sam":
        from pmwed_slp._output.sam import write_sam

        write_sam(write, results, notify)
    elif format == "fasta":
        from pmwed_slp._output.fasta import write_fasta

        write_fasta(write, results)
    elif format in ("bed", "paf"):
        (write_bed if format == "bed" else write_paf)(write, results, notify)
    else:
        _PLAIN[format](write, results)
