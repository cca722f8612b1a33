"""`pmwed-slp screen`."""

from pathlib import Path
from typing import Any

import click

from pmwed_slp._cli import options


def _percent(name: str, default: int, meaning: str) -> options.Decorator:
    meaning += f"  [default: {default}]"
    return click.option(name, default=str(default), metavar="PERCENT", help=meaning)


@click.command()
@options.indexes
@click.option(
    "-f",
    "--file",
    "genes",
    type=options.PATH,
    metavar="GENES",
    multiple=True,
    required=True,
    help="The genes: a FASTA file, or a folder of them. Repeatable.",
)
@_percent("--identity", 90, "The least share of an alignment's columns that match.")
@_percent("--coverage", 60, "The least share of the gene that it covers.")
@click.option("--all", is_flag=True, help="List every match, not only each locus's best allele.")
@click.option("--matrix", is_flag=True, help="Print a row per genome and a column per gene.")
@click.option(
    "--plot",
    type=options.PATH,
    metavar="FILE",
    help="With --matrix: also draw it as a heat map, as .png or .svg.",
)
@click.option(
    "--per",
    type=click.Choice(["record", "sample"]),
    help="What a genome is.  [default: sample if there are several, and else record]",
)
@options.genome_id
@click.option(
    "--format",
    type=click.Choice(["tsv", "bed", "fasta", "jsonl"]),
    default="tsv",
    help="The output's format.  [default: tsv]",
)
@options.alphabet
@options.drop_gaps
@options.names
@options.only
@options.threads
@options.scheduler
@options.output
def screen(genes: tuple[str, ...], format: str, output: str, **settings: Any) -> None:
    """Tell which genes and alleles each genome has.

    A match is a gene's best local alignment at one place, scored as by blastn or blastp. None is
    missed, however its edits are spread. Positions are 0-based and half-open. `state` is:

    \b
      complete    the whole gene
      contig_end  part of it, up to the record's end
      partial     part of it, within the record
      broken      one of several pieces that together cover enough

    \b
    Examples:
      pmwed-slp screen assemblies.pmw -f resfinder_db/
      pmwed-slp screen assemblies/*.fa -f genes.fa --matrix --plot genes.png
      pmwed-slp screen assemblies.pmw -f alleles.fa --identity 100 --coverage 100
    """
    from pmwed_slp._cli.messages import TERMINAL, progress
    from pmwed_slp._cli.request import source_of
    from pmwed_slp._request.inputs import Inputs
    from pmwed_slp._request.outputs import Outputs, opened
    from pmwed_slp._request.screening import Screen

    outputs = Outputs(output, settings["plot"])
    inputs = Inputs.of(settings["indexes"], settings, TERMINAL, outputs)
    outputs.check_inputs([*inputs.paths, *genes], {})
    asked = Screen(map(Path, genes), settings | {"format": format}, TERMINAL, outputs)
    source = source_of(inputs)
    source.text()  # compressing files shows its own progress
    with progress("screening") as advance:
        screened = asked.run(source, advance)
    with opened(output) as stream:
        asked.writers(screened)[format](stream.write)
