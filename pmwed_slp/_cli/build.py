"""`pmwed-slp build`."""

import os
from collections.abc import Sequence
from typing import Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import refuse_terminal
from pmwed_slp._cli.info import announce
from pmwed_slp._cli.messages import TERMINAL, counted, progress, say
from pmwed_slp._request.outputs import Outputs, opened


@click.command()
@options.inputs
@options.new_index
@options.alphabet
@options.input_format
@options.drop_gaps
@options.names
@options.threads
@options.scheduler
def build(inputs: Sequence[str], output: str, force: bool, **settings: Any) -> None:
    """Compress sequences into an index.

    An INPUT is FASTA, FASTQ, GenBank, EMBL, 2bit, GFA, a grammar or any other file, plain or
    compressed; a folder, zip or tar archive of such files; or - for standard input. With
    --scheduler, -o FOLDER/ keeps the shards apart.

    \b
    Examples:
      pmwed-slp build genomes.fa.xz -o genomes.pmw
      pmwed-slp build ncbi_dataset.zip -o assemblies.pmw
      pmwed-slp build runs/*/contigs.fasta --names folder -o isolates.pmw
      pmwed-slp build alignment.fa --drop-gaps -o genomes.pmw --force
      cat drafts/*.md | pmwed-slp build - --alphabet bytes -o drafts.pmw
    """
    refuse_terminal(output)
    from pmwed_slp._request.inputs import Inputs
    from pmwed_slp._threads import thread_count

    if settings["scheduler"] is not None and (output.endswith(os.sep) or os.path.isdir(output)):
        from pmwed_slp._cluster.building import save_shards

        with progress("compressing") as advance:
            count = save_shards(Inputs.of(inputs, settings, TERMINAL).shards(advance), output)
        say(f"{output} holds {counted(count, 'shard')}")
        return
    outputs = Outputs(output, holds_index=True, force=force)
    index = Inputs.of(inputs, settings, TERMINAL, outputs).built()
    with progress("writing"), opened(output, overwrite=force) as stream:
        index.write(stream, thread_count(settings["threads"]))
    announce(output, index.alphabet, index.records)
