"""`pmwed-slp variants`."""

from typing import Any

import click

from pmwed_slp._cli import options


@click.command()
@options.request
@options.per
@click.option("--missing", is_flag=True, help="List the genomes without a hit instead.")
@click.option(
    "--plot",
    type=options.PATH,
    metavar="FILE",
    help="Also draw the costs and the places of the edits, as .png or .svg.",
)
@options.scheduler
@options.output
def variants(output: str, **settings: Any) -> None:
    """Tell how well each pattern still matches a collection.

    Each genome counts once, by its best hit at the pattern's site. A row gives a matched sequence
    and its number of genomes, or counts genomes without a hit. `site` says what is there:

    \b
      intact     a match of cost 0
      mutated    letters that differ
      masked     unknown letters, such as N, are all that is in the way
      truncated  the record ends there
      unplaced   neither the pattern nor its surroundings were found

    \b
    Examples:
      pmwed-slp variants genomes.pmw -f primers.fa -k 3 --plot primers.png
      pmwed-slp variants genomes.pmw -p GACCCCAAAATCAGCGAAAT -k 3 --missing
      pmwed-slp variants assemblies.pmw -f primers.fa -k 3 --per sample
    """
    from pmwed_slp._cli.request import given_patterns, translated, write_rows
    from pmwed_slp._request.assays import Variants

    plot = settings["plot"]
    source, request = translated(given_patterns(settings), settings, output, plot)
    write_rows(Variants(source, request, settings).table, output, plot is not None)
