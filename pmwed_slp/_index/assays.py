"""From the arguments of `Index.pcr`, `variants` and `assay` to their tables."""

import logging
import os
from collections.abc import Iterable
from typing import Any

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._assay import tables
from pmwed_slp._assay.assessment import surveys
from pmwed_slp._assay.genomes import Genomes
from pmwed_slp._assay.given import assays_of, check_given
from pmwed_slp._assay.pcr import Pcr, check_dna
from pmwed_slp._assay.study import Study, check_columns
from pmwed_slp._collection.collection import Collection, Path
from pmwed_slp._errors import UsageError
from pmwed_slp._index.tables import Table
from pmwed_slp._readers.patterns.oligos import clean_pattern
from pmwed_slp._search.options import Options
from pmwed_slp._search.pattern import Pattern

_log = logging.getLogger("pmwed_slp")


def variants(
    collection: Collection,
    named: Iterable[tuple[str, Any]],
    options: Options,
    per: str,
    missing: bool,
) -> Table:
    patterns = [_folded(str(name), it, collection.alphabet) for name, it in named]
    found = surveys(collection, Genomes.of(collection.records, per), patterns, options)
    return Table._of((tables.missing_table if missing else tables.variants_table)(found))


def _folded(name: str, pattern: Any, alphabet: Alphabet) -> Any:
    if isinstance(pattern, str | bytes):
        pattern = clean_pattern(pattern, alphabet, name, _log.warning)
    return Pattern.of(name, pattern, alphabet)


def _check_path(name: str, path: object) -> None:
    if not isinstance(path, str | os.PathLike | None):
        raise UsageError(f"{name} must be the path of a file, not {type(path).__name__}")


def pcr_of(
    collection: Collection, oligos: Iterable[Any], file: Path | None, options: Options, length: int
) -> Pcr:
    """Each role is given as None, one oligo, or a list of them."""
    forward, reverse, probes = (
        [] if it is None else list(it) if isinstance(it, list | tuple) else [it] for it in oligos
    )
    _check_path("file", file)
    check_given(forward, reverse, probes, file, ("forward", "reverse", "file"))
    check_dna(collection.alphabet)
    assays = assays_of(forward, reverse, probes, file, _log.warning, _log.info)
    return Pcr(collection, assays, options, length)


def products(pcr: Pcr) -> Table:
    return Table._of(tables.products_table(pcr))


def verdicts(
    pcr: Pcr,
    per: str,
    metadata: Path | None,
    columns: tuple[str | None, str | None],
    by_genome: bool,
) -> Table:
    _check_path("metadata", metadata)
    check_columns(metadata, *columns, None)
    genomes = Genomes.of(pcr.texts.searched.records, per)
    study = Study(pcr, genomes, metadata, *columns, None, _log.warning)
    return Table._of(study.table(study.outcomes(), by_genome))
