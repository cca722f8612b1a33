"""`pmwed-slp search`."""

import os
from typing import TYPE_CHECKING, Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import is_terminal, opened
from pmwed_slp._cli.messages import Advance, progress, say
from pmwed_slp._errors import UsageError
from pmwed_slp._output import Write
from pmwed_slp._streaming import Needs

if TYPE_CHECKING:
    from pmwed_slp._cli.request import Request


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
    "--format",
    type=click.Choice(["tsv", "bed", "paf", "sam", "jsonl", "pretty"]),
    default="tsv",
    help="The output's format.  [default: tsv]",
)
@options.scheduler
@options.output
def search(count: bool, format: str, output: str, **asked: Any) -> None:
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
    if count and format in ("bed", "paf", "sam"):
        raise UsageError(f"--format {format} cannot hold counts; use tsv or jsonl with --count")
    from pmwed_slp._cli.request import open_request

    needs = Needs(not count, format not in ("bed", "paf", "sam"), all_records=format == "sam")
    request = open_request(
        [output], with_matches=needs.matches, needs_k=False, in_place=needs, **asked
    )
    if count:
        from pmwed_slp._cli.request import counted
        from pmwed_slp._output.counts import write_counts

        with progress("counting") as advance:
            counts = counted(request, advance)
        with opened(output) as stream:
            write_counts(
                stream.write,
                [each.name for each in request.patterns],
                counts,
                as_json=format == "jsonl",
            )
        return
    colour = is_terminal(output) and not os.environ.get("NO_COLOR")
    with progress("searching", output) as advance, opened(output) as stream:
        _list_hits(stream.write, request, format, colour, advance)


def _list_hits(
    write: Write, request: "Request", format: str, colour: bool, advance: Advance
) -> None:
    import dataclasses

    from pmwed_slp._cli.request import batches
    from pmwed_slp._output.formats import write_hits
    from pmwed_slp._output.results import Results

    index, patterns = request.searched, request.patterns
    best = dataclasses.replace(request.options, best=True)
    results = Results(
        index.alphabet,
        index.records,
        patterns,
        batches(request, advance),
        best_rows=lambda pattern: index.rows([patterns[pattern]], best),
        circular=request.options.circular,
    )
    write_hits(write, results, format, colour, say)
