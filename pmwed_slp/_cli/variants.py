"""`pmwed-slp variants`."""

import contextlib
import importlib.util
import os
import shutil
import tempfile
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import opened
from pmwed_slp._cli.messages import Advance, progress, say
from pmwed_slp._errors import Error, UsageError
from pmwed_slp._output import Write

if TYPE_CHECKING:
    from pmwed_slp._assay.assessment import Assessment
    from pmwed_slp._assay.genomes import Genomes
    from pmwed_slp._cli.request import Request
    from pmwed_slp._records import Records

_HELD_IN_MEMORY = 1 << 24  # bytes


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
def variants(per: str | None, missing: bool, plot: str | None, output: str, **asked: Any) -> None:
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
    picture = "" if plot is None else _picture_format(plot, output)
    from pmwed_slp._cli.request import open_request

    request = open_request(filter(None, [output, plot]), **asked)
    genomes = genomes_of(request.searched.records, per)
    if plot is None:
        with progress("assessing", output) as advance, opened(output) as stream:
            _tabulate(stream.write, request, genomes, missing, advance, None)
        return
    from pmwed_slp._output.plot import draw

    assessments: list[Assessment] = []
    with held_back(output) as write:
        with progress("assessing") as advance:
            _tabulate(write, request, genomes, missing, advance, assessments)
        with progress("drawing"), opened(plot) as stream:
            k = asked["k"] if asked["p_value"] is None else f"k for p = {asked['p_value']}"
            draw(stream, picture, assessments, k)


@contextlib.contextmanager
def held_back(output: str) -> Iterator[Write]:
    """Write a table only after the block's other files, since a closed pipe ends the command."""
    with tempfile.SpooledTemporaryFile(_HELD_IN_MEMORY) as table:
        yield table.write
        table.seek(0)
        with opened(output) as stream:
            shutil.copyfileobj(table, stream)


def genomes_of(records: "Records", per: str | None) -> "Genomes":
    from pmwed_slp._assay.genomes import Genomes

    genomes = Genomes.of(records, per or "record")
    if per is None and genomes.assembly is not None:
        say(
            "these look like assemblies, but each record counts as a genome; "
            "give --per sample to count each file as one"
        )
    return genomes


def _tabulate(
    write: Write,
    request: "Request",
    genomes: "Genomes",
    missing: bool,
    advance: Advance,
    to_draw: "list[Assessment] | None",
) -> None:
    from pmwed_slp._assay.assessment import assessment, surveys
    from pmwed_slp._assay.survey import Survey
    from pmwed_slp._assay.tables import missing_table, variants_table
    from pmwed_slp._output.tables import write_table

    def followed() -> Iterator[tuple[str, Survey]]:
        searched, patterns = request.searched, request.patterns
        for done, named in enumerate(surveys(searched, genomes, patterns, request.options)):
            advance(done, len(patterns))
            if to_draw is not None:
                to_draw.append(assessment(*named, with_edits=True))
            yield named

    write_table(write, (missing_table if missing else variants_table)(followed()))


def _picture_format(plot: str, output: str) -> str:
    suffix = os.path.splitext(plot)[1].lower()
    if suffix not in (".png", ".svg"):
        raise UsageError(f"cannot draw {plot!r}; give --plot a name that ends in .png or .svg")
    if os.path.realpath(plot) == os.path.realpath(output):
        raise UsageError(f"{plot} cannot hold both the table and the picture; choose two names")
    if importlib.util.find_spec("matplotlib") is None:
        raise Error("--plot needs matplotlib; install it with `pip install matplotlib`")
    return suffix[1:]
