"""The public functions, all of which take files."""

import contextlib
from collections.abc import Iterable, Sequence
from typing import Any, Literal

from pmwed_slp._alphabets import (
    DNA,
    PROTEIN,
    Alphabet,
    AlphabetName,
    alphabet_named,
    as_bytes,
    as_text,
)
from pmwed_slp._collection import collection
from pmwed_slp._collection.collection import Path
from pmwed_slp._costs import Costs
from pmwed_slp._costs.amounts import Amount
from pmwed_slp._costs.profile import Profile
from pmwed_slp._errors import DataError, Error
from pmwed_slp._files.paths import as_names, path_of
from pmwed_slp._index.arguments import Column, InputFormat, K, Names, Naming, PamSide, Patterns
from pmwed_slp._index.docstrings import with_options
from pmwed_slp._index.hits import MOST_HITS, Hits, all_hits
from pmwed_slp._index.index import Index
from pmwed_slp._primitives.fragment import Fragment
from pmwed_slp._request.budgets import LEFT_OUT
from pmwed_slp._request.inputs import Inputs
from pmwed_slp._request.listener import LOGGER
from pmwed_slp._request.patterns import Objects, PatternFile, sheet_options
from pmwed_slp._request.request import request_of
from pmwed_slp._request.sources import open_source
from pmwed_slp._search.options import EngineName, Report, Strand
from pmwed_slp._streaming import Needs
from pmwed_slp._threads import thread_count

Paths = Path | Iterable[Path]
_NOT_IN_DNA = b"EFILPQ"
_LEAST_SHARE_IN_PROTEINS = 0.15  # of those letters; a third is usual, and a slip in DNA is far less


@with_options
def build(
    paths: Paths,
    alphabet: AlphabetName | None = None,
    *,
    format: InputFormat | None = None,
    drop_gaps: bool = False,
    names: Naming = "file",
    threads: int | None = None,
    scheduler: str | None = None,
) -> Index:
    """Compress files into an index. Remarks on them go to the logger "pmwed_slp".

    paths
        One path or a list. Each is FASTA, FASTQ, GenBank, EMBL, GFF3, 2bit, GFA, a grammar or any
        other file, plain or compressed; a folder, an archive or a list of such files; or "-" for
        standard input.
    format
        The files' format. It is detected unless given.
    """
    return Index._of(Inputs.of(paths, locals(), LOGGER).built())


@with_options
def load(path: Paths, *, scheduler: str | None = None) -> Index:
    """Open an index file, or several as one index.

    With a scheduler, the workers hold the files. That index can be searched and assayed, but
    cannot be changed, and gives no Fragments.
    """
    if scheduler is None:
        return Index._of(collection.load(path))
    return Index._of(open_source(Inputs.of(path, locals(), LOGGER)).text())


@with_options
def search(
    path: Paths,
    pattern: Patterns,
    k: K = LEFT_OUT,
    costs: Costs | None = None,
    strand: Strand = "both",
    report: Report = "loci",
    engine: EngineName = "auto",
    threads: int | None = None,
    best: bool = False,
    circular: bool = False,
    overhang: Amount | None = None,
    *,
    alphabet: AlphabetName | None = None,
    three_prime: int | str | None = None,
    five_prime: int | str | None = None,
    pam: str | None = None,
    pam_side: PamSide | None = None,
    p_value: Amount | None = None,
    explain: bool = False,
    drop_gaps: bool = False,
    names: Naming = "file",
    only: Names | None = None,
    scheduler: str | None = None,
    max_mismatches: int | None = None,
    max_gaps: int | None = None,
    min_overlap: int | None = None,
    flank: int | None = None,
) -> Hits:
    """Return the hits in indexes or sequence files. The latter are searched as they are read.

    The paths are those of `build` and `load`, and the patterns those of `Index.search`.
    """
    settings = dict(locals())
    request = request_of(Objects(pattern), settings, LOGGER)
    with contextlib.closing(open_source(Inputs.of(path, settings, LOGGER))) as source:
        return all_hits(source.search(request, Needs(most_rows=MOST_HITS)))


@with_options
def read_patterns(
    path: Path,
    column: Column | Sequence[Column] | None = None,
    *,
    name_column: Column | None = None,
    reference: Path | None = None,
    alphabet: AlphabetName | None = None,
) -> dict[str, str | Fragment]:
    """Return a file's patterns by name, as `-f` reads them. A grammar's are Fragments.

    path
        FASTA, FASTQ, a pattern a line, a primer BED, CSV, TSV, a workbook or a .slp grammar.
    """
    sheet = sheet_options(locals() | {"file": path})

    def read(alphabet: Alphabet) -> dict[str, str | Fragment]:
        found = PatternFile(path_of(path, "the patterns"), sheet).read(alphabet, None, LOGGER)
        return {
            each.name: as_text(each.letters) if isinstance(each.letters, bytes) else each.letters
            for each in found
        }

    if alphabet is not None:
        return read(alphabet_named(alphabet))
    try:
        return read(DNA)
    except DataError:
        with contextlib.suppress(Error):
            if _are_proteins(proteins := read(PROTEIN)):
                return proteins
        raise


def read_motifs(path: Path) -> dict[str, Profile]:
    """Return the matrices of a file as Profiles by id, as `--motifs` reads them.

    A letter costs the bits that it loses against its column's best. Search them with `k` or
    `p_value`. They allow no gaps unless `costs` is given.
    """
    from pmwed_slp._request.motifs import motif_profiles

    return motif_profiles(path_of(path, "the motifs"), LOGGER)


@with_options
def append(
    path: Path,
    inputs: Paths,
    *,
    format: InputFormat | None = None,
    drop_gaps: bool = False,
    names: Naming = "file",
    replace: Literal["records", "samples"] | None = None,
    threads: int | None = None,
) -> None:
    """Add the records of sequence files to an index file, which is replaced in one step.

    inputs
        One path or a list, as for `build`.
    format
        Their format. It is detected unless given.
    replace
        First remove the "records" of the same names, whatever their version, or the same "samples".
    """
    from pmwed_slp._collection import maintenance

    reading: dict[str, Any] = {"format": format, "drop_gaps": drop_gaps, "threads": threads}
    reading |= {"names": names, "replace": replace}
    maintenance.append(
        path_of(path, "the index"), as_names(inputs), LOGGER.warn, inform=LOGGER.inform, **reading
    )


def prepare(path: Path) -> None:
    """Write PATH.prepared beside an index file, so that it loads and is searched at once."""
    from pmwed_slp._collection import preparing

    preparing.prepare(path_of(path, "the index"), LOGGER.warn)


@with_options
def check(path: Path, *, only: Names | None = None, threads: int | None = None) -> None:
    """Raise Error unless an index file's checksums, structure, letters and files are right."""
    from pmwed_slp._collection import maintenance

    maintenance.check(
        path_of(path, "the index"), LOGGER.warn, only, thread_count(threads), LOGGER.inform
    )


def _are_proteins(patterns: dict[str, str | Fragment]) -> bool:
    letters = b"".join(as_bytes(each) for each in patterns.values() if isinstance(each, str))
    return sum(map(letters.count, _NOT_IN_DNA)) >= _LEAST_SHARE_IN_PROTEINS * len(letters)
