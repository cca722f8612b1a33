"""What `help()` says of the options that several calls share, written once."""

import inspect
import re
from collections.abc import Callable
from typing import Any, TypeVar

_Function = TypeVar("_Function", bound=Callable[..., Any])

_MEANINGS = """
k
    The most that a hit may cost. It is exact to six decimal places. "5%" is that share of
    each pattern's length, without its PAM, and a mapping gives each name its own. If it is
    left out it is 0, but unbounded beside max_mismatches or max_gaps.
max_mismatches
    Count only alignments with at most so many substitutions that cost something.
max_gaps
    The same for inserted plus deleted letters. Without k, a limit that is left out is 0.
min_overlap
    With overhang: drop the hits of fewer letters.
probe_k
    The probes' own k.
costs
    A Costs object. By default each edit costs 1, and a motif allows no gaps.
strand
    "both", "+" or "-". Proteins and bytes have only "+".
report
    "loci": the hits that no better one shares a start or an end with. "starts": the
    best hit for each start. "fragments": all.
engine
    The method: "auto", "scan", "seeds", "pillar", "sweep" or "metric". It never changes
    the hits.
threads
    How many to use. By default, one for each core that this process may use.
best
    Keep only each pattern's best hit per record.
flank
    Give each hit up to so many letters `before` and `after` it, in the pattern's direction.
circular
    Read each record as a circle, so that an end may exceed its length.
overhang
    The cost of a pattern letter that lies beyond a record's end.
three_prime
    N or "N:F": edits of the last N letters cost F times as much, and are forbidden
    without F. It applies to primers, not to probes.
five_prime
    The same for the first N letters.
pam
    "SEQ" or "SEQ:F": join SEQ to each pattern, with edits that cost F times as much, or
    are forbidden without F. Hits include it.
pam_side
    3 (the default) or 5: the end at which the PAM lies.
p_value
    For motifs, in place of k: each gets the largest k that a uniformly random word
    meets with at most this probability.
ignore_case
    Letters with the same simple case folding are equal.
word
    Only fragments with no letter, digit or _ just before or after them count.
explain
    Tell the logger "pmwed_slp" which engine serves each pattern, and why.
per
    What a genome is: a "record", or all the records of a "sample".
genome_id
    A regular expression. Records whose headers give the same first group are one genome.
multiplex
    Pair any two primers, and each with itself, as if all were in one tube. In `assay`, such
    products go to the report.
missing
    List the genomes without a hit instead.
plot
    Also draw the result, to this .png or .svg file. `screen` draws its matrix.
genes
    A FASTA file, a folder of them or a list of those; or sequences, as patterns are given.
identity
    The least percentage of an alignment's columns that match.
coverage
    The least percentage of the gene that it covers.
all
    List every match, not only each locus's best allele.
matrix
    Return a row per genome and a column per gene instead, with the best row's identity.
forward
    The forward primer, 5' to 3', or a list of them.
reverse
    The reverse primer, or a list of them.
probe
    The probe, or a list of them.
max_length
    The longest product.
file
    In place of the oligos: a sheet with a row per assay, a primer BED, or patterns
    named like N1-F, N1-R and N1-P.
column
    The column of the file that holds patterns, by its header or its number from 1, or a
    list of them. By default they are detected.
name_column
    The column that names them.
reference
    The genome from which a primer BED without sequences takes them.
metadata
    The path of a table with a row per genome.
key
    Its column of the genomes' ids. By default, the one that holds most of them.
group
    Its column by which to sum the verdicts.
date
    Its column of dates, for the report.
where
    Only the genomes with these values there: "COLUMN=VALUE", a list of such, or a
    mapping from columns to a value or a list. Any value of a column will do.
since
    Only the genomes from this date on, such as "2024-03-15", "2024-03" or "2024".
genomes
    List each genome's verdict instead of the sums.
html
    Also write a report, as one page, to this file.
json
    Also write what the report shows, with each assay's standing, as JSON to this file.
target
    A group that the assays should detect, or a list of them. The others should not be.
fail_on
    After writing the reports, raise Error if an assay has this standing or an earlier one:
    "failing", "cross_reactive", "no_evidence", "at_risk", "watch" or "holds".
alphabet
    "dna", "protein" or "bytes". That of sequences is detected unless given.
drop_gaps
    Remove alignment gaps from sequence files.
names
    What names a sample, and a raw file's record: the "file", its "folder" or its "path".
only
    A record's id or a sample, or a list of them, to which the work is limited. "@FILE"
    stands for the names in that file.
scheduler
    The address of a Dask cluster whose workers see the same files.
"""
_OPTIONS = {entry.split()[0]: entry for entry in re.findall(r"\w+\n(?: .*\n)+", _MEANINGS)}


def with_options(function: _Function) -> _Function:
    """Add to a docstring the meaning of each shared option that the function takes."""
    code = function.__code__
    names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
    options = "".join(_OPTIONS.get(name, "") for name in names)
    function.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n\n{options}"
    return function
