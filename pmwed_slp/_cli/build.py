"""`pmwed-slp build`."""

from collections.abc import Sequence

import click

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._cli import options
from pmwed_slp._cli.files import check_output, opened, refuse_terminal
from pmwed_slp._cli.info import announce
from pmwed_slp._cli.messages import progress, say


@click.command()
@options.inputs
@options.new_index
@options.alphabet
@options.input_format
@options.drop_gaps
@options.threads
@options.scheduler
def build(
    inputs: Sequence[str],
    output: str,
    force: bool,
    alphabet: Alphabet | None,
    format: str | None,
    drop_gaps: bool,
    threads: int | None,
    scheduler: str | None,
) -> None:
    """Compress sequences into an index.

    An INPUT is FASTA, FASTQ, GenBank, EMBL, 2bit, GFA, a grammar or any other file, plain or
    compressed; a folder, zip or tar archive of such files; or - for standard input. With
    --scheduler, -o FOLDER/ keeps the shards apart.

    \b
    Examples:
      pmwed-slp build genomes.fa.xz -o genomes.pmw
      pmwed-slp build ncbi_dataset.zip -o assemblies.pmw
      pmwed-slp build alignment.fa --drop-gaps -o genomes.pmw --force
      cat drafts/*.md | pmwed-slp build - --alphabet bytes -o drafts.pmw
    """
    refuse_terminal(output)
    if scheduler is not None:
        from pmwed_slp._cli.cluster import build_on_cluster

        reading = {"alphabet": alphabet, "format": format, "drop_gaps": drop_gaps}
        return build_on_cluster(scheduler, inputs, output, force, threads=threads, **reading)
    check_output(output, inputs, overwrite=force)
    from pmwed_slp._collection.building import build_collection
    from pmwed_slp._threads import thread_count

    with progress("compressing") as advance:
        index = build_collection(list(inputs), alphabet, format, drop_gaps, threads, say, advance)
        with opened(output, overwrite=force) as stream:
            index.write(stream, thread_count(threads))
    announce(output, index.alphabet, index.records)
