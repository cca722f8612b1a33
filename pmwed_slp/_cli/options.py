"""Options that several commands share."""

from collections.abc import Callable
from typing import Any

import click

from pmwed_slp._alphabets import ALPHABETS
from pmwed_slp._request.outputs import STANDARD

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]

# A file that cannot be read is bad data, not bad usage, so click checks nothing.
PATH = click.Path(readable=False, allow_dash=True)
INPUT_FORMATS = "fasta fastq genbank embl 2bit gfa raw slp repair bigrepair".split()


def together(*decorators: Decorator) -> Decorator:
    def decorate(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _note_threads(context: click.Context, option: click.Parameter, count: int | None) -> int | None:
    context.meta["threads"] = count  # they limit the compiler too
    return count


def _threads(**settings: Any) -> Decorator:
    settings["callback"] = _note_threads
    return click.option("-t", "--threads", type=click.IntRange(min=1), metavar="N", **settings)


def _cost(name: str, meaning: str) -> Decorator:
    return click.option(name, metavar="X", help=meaning)


def _count(name: str, meaning: str) -> Decorator:
    return click.option(name, type=int, metavar="N", help=meaning)


def _output_path(context: click.Context, option: click.Parameter, name: str | None) -> str | None:
    return STANDARD if name == "/dev/stdout" else name


def output_file(metavar: str, meaning: str, **settings: Any) -> Decorator:
    settings |= {"type": PATH, "metavar": metavar, "help": meaning, "callback": _output_path}
    return click.option("-o", "--output", **settings)


threads = _threads(help="Threads to use.  [default: all cores]")
one_thread = _threads(hidden=True, expose_value=False)  # so a script can pass -t to any command

one_index = click.argument("index", type=PATH)
indexes = click.argument("indexes", metavar="INDEX...", type=PATH, nargs=-1, required=True)
inputs = click.argument("inputs", metavar="INPUT...", type=PATH, nargs=-1, required=True)

output = output_file("FILE", "Write to FILE, which appears only when whole.", default=STANDARD)
new_index = together(
    output_file("INDEX", "The index to write.", required=True),
    click.option("--force", is_flag=True, help="Replace INDEX if it exists."),
)

input_format = click.option(
    "--format", type=click.Choice(INPUT_FORMATS), help="The inputs' format.  [default: detected]"
)
alphabet = click.option(
    "--alphabet",
    type=click.Choice(list(ALPHABETS)),
    help="The alphabet of sequence files.  [default: detected]",
)
drop_gaps = click.option(
    "--drop-gaps", is_flag=True, help="Remove alignment gaps from sequence files."
)

names = click.option(
    "--names",
    type=click.Choice(["file", "folder", "path"]),
    default="file",
    help="What names a sample, and a raw file's record.  [default: file]",
)
only = click.option(
    "--only",
    metavar="NAME",
    multiple=True,
    callback=lambda context, option, given: list(given) or None,
    help="Only this record or sample, or those listed in @FILE. Repeatable.",
)

scheduler = click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Use the workers of a Dask cluster, which must see the same files.",
)

genome_id = click.option(
    "--genome-id",
    metavar="REGEX",
    help="Records whose headers give the same first group are one genome, as segments are.",
)
per = together(
    click.option(
        "--per",
        type=click.Choice(["record", "sample"]),
        help="What a genome is: a record, or all records of a sample's file.  [default: record]",
    ),
    genome_id,
)

edit_costs = together(
    _cost("--substitution", "Cost of a substitution; inf forbids an edit.  [default: 1]"),
    _cost("--transition", "Cost of A/G and C/T; --substitution then covers the rest."),
    _cost("--insertion", "Cost of an extra letter in the text.  [default: 1]"),
    _cost("--deletion", "Cost of a pattern letter that the text lacks.  [default: 1]"),
    _cost("--indel", "Cost of both an insertion and a deletion."),
    _cost("--gap-open", "Extra cost of each run of insertions or of deletions.  [default: 0]"),
    click.option(
        "--costs",
        type=PATH,
        metavar="FILE",
        help="Costs by letter: a matrix, or rows of `from to cost`.",
    ),
    click.option(
        "--scores",
        type=PATH,
        metavar="NAME_OR_FILE",
        help="A score matrix such as BLOSUM62. A hit costs the score that it loses.",
    ),
    click.option("--gap", metavar="G", help="The penalty per gap letter, for --scores."),
)
prices = together(
    click.option(
        "-k",
        metavar="K",
        help="The most a hit may cost, or a share of the pattern's length such as 5%.  "
        "[default: 0, or unbounded with a limit]",
    ),
    _count("--max-mismatches", "At most N substitutions that cost something."),
    _count("--max-gaps", "At most N letters in gaps. Without -k, a limit left out is 0."),
    edit_costs,
)
end_weights = together(
    click.option(
        "--three-prime",
        metavar="N[:F]",
        help="Edits of the last N letters cost F times as much.  [default F: inf]",
    ),
    click.option("--five-prime", metavar="N[:F]", help="The same for the first N letters."),
)
circular = click.option("--circular", is_flag=True, help="Read each record as a circle.")
running = together(
    click.option(
        "--engine",
        type=click.Choice(["auto", "scan", "seeds", "pillar", "sweep", "metric"]),
        default="auto",
        help="The method; it never changes the hits.  [default: auto]",
    ),
    click.option("--explain", is_flag=True, help="Say which engine serves each pattern, and why."),
    alphabet,
    drop_gaps,
    names,
    only,
    threads,
)

sheet = together(
    click.option(
        "--column",
        metavar="NAME|NUMBER",
        multiple=True,
        help="The column of FILE that holds patterns. Repeatable.  [default: detected]",
    ),
    click.option("--name-column", metavar="NAME|NUMBER", help="The column that names them."),
    click.option(
        "--reference",
        type=PATH,
        metavar="FILE",
        help="The genome from which a primer BED without sequences takes them.",
    ),
)

request = together(
    indexes,
    click.option(
        "-p", "--pattern", "texts", metavar="PATTERN", multiple=True, help="A pattern. Repeatable."
    ),
    click.option(
        "-f",
        "--file",
        type=PATH,
        metavar="FILE",
        help="Patterns: FASTA, FASTQ, one per line, primer BED, CSV, TSV, Excel or .slp.",
    ),
    sheet,
    click.option(
        "--motifs",
        type=PATH,
        metavar="FILE",
        help="Patterns from matrices such as JASPAR's. A letter costs the bits that it loses.",
    ),
    click.option("--p-value", metavar="P", help="With --motifs: set each motif's K by chance."),
    prices,
    end_weights,
    click.option(
        "--pam",
        metavar="SEQ[:F]",
        help="Join SEQ to each pattern, with the factor F.  [default F: inf]",
    ),
    click.option("--pam-side", type=click.Choice(["3", "5"]), help="The PAM's end.  [default: 3]"),
    circular,
    _cost("--overhang", "Cost of a pattern letter that lies beyond a record's end."),
    _count("--min-overlap", "With --overhang: drop the hits of fewer than N letters."),
    click.option(
        "--strand",
        type=click.Choice(["both", "+", "-"]),
        default="both",
        help="The strands of DNA to search.  [default: both]",
    ),
    running,
)
