"""`pmwed-slp variants`."""

import importlib.util
import os
from typing import Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import opened
from pmwed_slp._cli.messages import progress
from pmwed_slp._errors import Error, UsageError


@click.command()
@options.request
@click.option("--missing", is_flag=True, help="List the records without a hit instead.")
@click.option(
    "--plot",
    type=options.PATH,
    metavar="FILE",
    help="Also draw the costs and the places of the edits, as .png or .svg.",
)
@options.output
def variants(missing: bool, plot: str | None, output: str, **asked: Any) -> None:
    """Tell how well each pattern still matches a collection.

    Each record counts once, by its best hit. A row gives a matched sequence and its number of
    records, or counts records without a hit. The column `site` says what is at the pattern's place:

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
    """
    picture = "" if plot is None else _picture_format(plot, output)
    from pmwed_slp._assay.assessment import assess
    from pmwed_slp._cli.request import batches, open_request
    from pmwed_slp._collection.collection import Collection
    from pmwed_slp._output.variants import write_missing, write_variants

    request = open_request(filter(None, [output, plot]), best=True, **asked)
    assert isinstance(request.searched, Collection)  # there is no --scheduler here
    with progress("assessing") as advance:
        assessments = list(assess(request.searched, *request[1:], batches(request, advance)))
    if plot is not None:  # first, because a closed pipe ends the command
        from pmwed_slp._output.plot import draw

        with progress("drawing"), opened(plot) as stream:
            draw(stream, picture, assessments, asked["k"])
    with opened(output) as stream:
        if missing:
            write_missing(stream.write, assessments, request.searched.records)
        else:
            write_variants(stream.write, assessments)


def _picture_format(plot: str, output: str) -> str:
    suffix = os.path.splitext(plot)[1].lower()
    if suffix not in (".png", ".svg"):
        raise UsageError(f"cannot draw {plot!r}; give --plot a name that ends in .png or .svg")
    if os.path.realpath(plot) == os.path.realpath(output):
        raise UsageError(f"{plot} cannot hold both the table and the picture; choose two names")
    if importlib.util.find_spec("matplotlib") is None:
        raise Error("--plot needs matplotlib; install it with `pip install matplotlib`")
    return suffix[1:]
