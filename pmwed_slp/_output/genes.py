"""The rows of `screen` as BED and FASTA."""

from collections.abc import Callable

import numpy as np

from pmwed_slp._assay.excerpts import Texts
from pmwed_slp._costs.amounts import MILLION
from pmwed_slp._output import Write
from pmwed_slp._output.escaping import NAME
from pmwed_slp._output.lines import Bed
from pmwed_slp._output.products import region_fields
from pmwed_slp._output.rows import Pick, write_rows
from pmwed_slp._screen.tables import Screened


def write_bed(write: Write, screened: Screened, notify: Callable[[str], None]) -> None:
    """The score is the identity in thousandths, rounded down."""
    if len(own := screened.findings()):
        bed = Bed(screened.names, screened.text.records, False, notify)
        score = 1000 * own["matches"] // own["columns"]
        write_rows(write, bed.fields(own["gene"].copy(), screened.places(), score * MILLION))


def write_fasta(write: Write, screened: Screened) -> None:
    """The letters read in the gene's direction."""
    names, places = NAME.table(screened.names), screened.places()
    ids = NAME.table(name or "." for name in screened.text.records.ids)
    for rows, letters in Texts(screened.text, False).in_parts(places):
        genes = screened.findings(rows)["gene"].copy()
        header = [*region_fields(ids, places.chosen(rows)), b" gene=", Pick(names, genes)]
        write_rows(write, [*header, b"\n", Pick(letters, np.arange(len(genes))), b"\n"])
