"""`pmwed-slp search`."""

import os
from typing import TYPE_CHECKING, Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import is_terminal
from pmwed_slp._cli.messages import progress, say
from pmwed_slp._errors import UsageError
from pmwed_slp._request.outputs import opened
from pmwed_slp._streaming import Needs

if TYPE_CHECKING:
    from pmwed_slp._request.answer import Answer


@click.command()
@options.request
@click.option(
    "--report",
    type=click.Choice(["loci", "starts", "fragments"]),
    default="loci",
    help="Which matches: those that no better one shares an end with, the best for each start, "
    "or all.  [default: loci]",
)
@click.option("--best", is_flag=True, help="Keep only each pattern's best hit per record.")
@click.option("--count", is_flag=True, help="Count each pattern's rows without listing them.")
@click.option(
    "--flank",
    type=click.IntRange(min=0),
    metavar="N",
    help="Also give up to N letters before and after each hit, in tsv, jsonl or fasta.",
)
@click.option(
    "--format",
    type=click.Choice(["tsv", "bed", "paf", "sam", "jsonl", "fasta", "pretty"]),
    default="tsv",
    help="The output's format.  [default: tsv]",
)
@options.scheduler
@options.output
def search(count: bool, format: str, output: str, **settings: Any) -> None:
    """Find every match that costs at most K.

    An INDEX may also be a sequence file, which is searched as it is read. Positions are
    0-based, half-open and on the forward strand.

    \b
    Examples:
      pmwed-slp search genomes.pmw -p GACCCCAAAATCAGCGAAAT -k 3 --format pretty
      pmwed-slp search genomes.pmw -f primers.fa -k 4 --transition 1 --substitution 2 --indel 3
      pmwed-slp search 2023.pmw 2024.pmw -f genes.fa -k 40 --best --format paf -o genes.paf
      pmwed-slp search genomes.pmw -f guides.fa -k 4 --pam NGG --circular
      pmwed-slp search genomes.pmw --motifs motifs.jaspar --p-value 1e-5 --count
      pmwed-slp search proteins.faa -p NSPRRARSVAS -k 20 --scores BLOSUM62 --gap 4 --count
    """
    if count and format in ("bed", "paf", "sam", "fasta"):
        raise UsageError(f"--format {format} cannot hold counts; use tsv or jsonl with --count")
    if settings["flank"] is not None and (count or format not in ("tsv", "jsonl", "fasta")):
        raise UsageError(
            "--flank adds letters to the rows of tsv, jsonl or fasta; use one of these"
        )
    from pmwed_slp._cli.request import given_patterns, translated

    source, request = translated(given_patterns(settings), settings, output)
    needs = Needs(not count, format not in ("bed", "paf", "sam"), all_records=format == "sam")
    answer = source.search(request, needs)
    has_hits = (_count if count else _list)(answer, format, output)
    if not has_hits and (reason := source.why_no_hits(answer)):
        say(reason)


def _count(answer: "Answer", format: str, output: str) -> bool:
    from pmwed_slp._output.counts import write_counts

    with progress("counting") as advance:
        counts = answer.counts(advance)
    with opened(output) as stream:
        names = [pattern.name for pattern in answer.patterns]
        write_counts(stream.write, names, counts, as_json=format == "jsonl")
    return any(counts)


def _list(answer: "Answer", format: str, output: str) -> bool:
    from pmwed_slp._output.formats import write_hits

    colour = is_terminal(output) and not os.environ.get("NO_COLOR")
    with progress("searching", output) as advance, opened(output) as stream:
        batches = answer.batches(advance)
        write_hits(stream.write, answer.results(batches or []), format, colour, say)
    return batches is not None
