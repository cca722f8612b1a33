"""`pmwed-slp pcr`, and what `assay` shares with it."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import click

from pmwed_slp._cli import options
from pmwed_slp._cli.files import opened
from pmwed_slp._cli.messages import progress, say

if TYPE_CHECKING:
    from pmwed_slp._assay.pairing import Products
    from pmwed_slp._assay.pcr import Pcr
    from pmwed_slp._collection.collection import Searchable
    from pmwed_slp._costs.end_weights import EndWeights


def _oligo(name: str, meaning: str) -> options.Decorator:
    return click.option(name, metavar="SEQ", multiple=True, help=f"{meaning} Repeatable.")


# These are the arguments of `open_pcr`.
conditions = options.together(
    options.indexes,
    _oligo("--forward", "The forward primer, 5' to 3'."),
    _oligo("--reverse", "The reverse primer, 5' to 3'."),
    _oligo("--probe", "The probe, 5' to 3'."),
    click.option(
        "-f",
        "--file",
        type=options.PATH,
        metavar="FILE",
        help="Assays: a sheet, a primer BED, or patterns named like N1-F, N1-R and N1-P.",
    ),
    options.prices,
    options.end_weights,
    options.circular,
    click.option(
        "--max-length",
        type=click.IntRange(min=1),
        default=4000,
        metavar="N",
        help="The longest product.  [default: 4000]",
    ),
    options.running,
    options.scheduler,
)


@click.command()
@conditions
@click.option(
    "--format",
    type=click.Choice(["tsv", "bed", "fasta", "jsonl"]),
    default="tsv",
    help="The output's format.  [default: tsv]",
)
@options.output
def pcr(format: str, output: str, **asked: Any) -> None:
    """List the products of primer pairs.

    A product is a hit of a forward primer and one of a reverse primer that face each other in one
    record. K holds for each oligo by itself. --three-prime and --five-prime apply to primers, not
    probes. Positions are 0-based, half-open and on the forward strand.

    \b
    Examples:
      pmwed-slp pcr genomes.pmw --forward GTGYCAGCMGCCGCGGTAA --reverse GGACTACNVGGGTWTCTAAT -k 1
      pmwed-slp pcr genomes.pmw -f scheme.primer.bed -k 2 --format fasta -o amplicons.fa
    """
    from pmwed_slp._output.products import Amplified, write_products

    run = open_pcr([output], with_matches=False, **asked)
    with progress("amplifying", output) as advance, opened(output) as stream:

        def followed() -> Iterator[tuple[int, "Products"]]:
            for assay, products in run.products():
                advance(assay, len(run.assays))
                yield assay, products

        names, records = [assay.name for assay in run.assays], run.texts.searched.records
        amplified = Amplified(names, records, followed(), run.texts.in_parts, run.texts.circular)
        write_products(stream.write, amplified, format, say)


def open_pcr(
    outputs: Iterable[str],
    *,
    forward: tuple[str, ...],
    reverse: tuple[str, ...],
    probe: tuple[str, ...],
    max_length: int,
    **asked: Any,
) -> "Pcr":
    from pmwed_slp._assay.given import assays_of, check_given
    from pmwed_slp._assay.pcr import Pcr, check_dna, patterns_of
    from pmwed_slp._cli.request import open_request, weighted
    from pmwed_slp._oligos import Assay
    from pmwed_slp._search.pattern import Pattern

    check_given(forward, reverse, probe, asked["file"], ("--forward", "--reverse", "-f FILE"))
    assays: list[Assay] = []

    def oligos(searched: "Searchable", ends: "EndWeights") -> list[Pattern]:
        check_dna(searched.alphabet)
        for name, f, r, probes in assays_of(forward, reverse, probe, asked["file"], say):
            primers = f, r
            forwards, reverses = (
                {n: Pattern.of(n, p, searched.alphabet) for n, p in weighted(it, ends).items()}
                if ends
                else it
                for it in primers
            )
            assays.append(Assay(name, forwards, reverses, probes))
        return patterns_of(assays)

    request = open_request(outputs, texts=(), strand="both", patterns_for=oligos, **asked)
    return Pcr(request.searched, assays, request.options, max_length)
