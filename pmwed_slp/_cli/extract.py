"""`pmwed-slp extract`."""

from collections.abc import Sequence
from typing import Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import loaded, text_output
from pmwed_slp._cli.messages import counted, progress, say
from pmwed_slp._errors import UsageError
from pmwed_slp._request.outputs import STANDARD, Outputs


@click.command()
@options.one_index
@click.argument("regions", metavar="[REGION]...", nargs=-1)
@click.option(
    "-r",
    "--region-file",
    type=options.PATH,
    metavar="FILE",
    help="Regions, one a line, or BED.",
)
@click.option("--stranded", is_flag=True, help="Reverse and complement BED rows on the - strand.")
@click.option(
    "--to", type=options.PATH, metavar="FOLDER", help="Write the files back, under their paths."
)
@click.option("--force", is_flag=True, help="With --to: replace the files that exist.")
@options.only
@options.output
@options.threads
def extract(index: str, regions: Sequence[str], output: str, **settings: Any) -> None:
    """Print records or regions, or write the files back.

    A REGION is a record's id, or id:from-to, 1-based and inclusive as in samtools. Without any,
    everything is printed. Sequences come out as FASTA, and raw files as their bytes. With --to,
    FASTA and raw files come back byte for byte, and a remark names any that do not.

    \b
    Examples:
      pmwed-slp extract genomes.pmw MN908947.3:28287-28306
      pmwed-slp extract genomes.pmw -r hits.bed --stranded
      pmwed-slp extract genomes.pmw -o genomes.fa
      pmwed-slp extract isolates.pmw --to restored --only iso7
    """
    from pmwed_slp._threads import thread_count

    folder, threads = settings["to"], thread_count(settings["threads"])
    region_file, stranded = settings["region_file"], settings["stranded"]
    if folder is not None and (regions or region_file or stranded or output != STANDARD):
        raise UsageError("--to writes whole files, so it takes no regions and no -o; use --only")
    if folder == STANDARD:
        raise UsageError("--to needs a folder. To print the records, leave it out")
    if folder is None and settings["force"]:
        raise UsageError("--force goes with --to; -o replaces its file anyway")
    Outputs(output).check_inputs([index], settings)
    collection = loaded(index, settings["only"])
    if folder is not None:
        from pmwed_slp._collection.restoring import restore

        with progress("extracting"):
            count = restore(collection, folder, settings["force"], say, threads)
        say(f"wrote {counted(count, 'file')} to {folder}")
        return
    from pmwed_slp._collection import extracting

    chunks = extracting.extract(
        collection, regions, region_file, stranded=stranded, threads=threads
    )
    with progress("extracting", output), text_output(output) as stream:
        stream.writelines(chunks)
