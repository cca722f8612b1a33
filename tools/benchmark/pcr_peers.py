"""Other programs for PCR in silico. They allow mismatches in each primer, but no gaps.

Each takes {name: (forward, reverse)}, a FASTA file, a scratch folder and the mismatches.
"""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from tools.benchmark.peers import read_fasta

MAX_LENGTH = 4000


class Run(NamedTuple):
    command: list
    products: Callable  # from its output to {(name, record, start, end)}


def _listed(folder, name, pairs, suffix=""):
    path = folder / f"{name}.primers"
    path.write_text("".join(f"{it}\t{a}\t{b}{suffix}\n" for it, (a, b) in pairs.items()))
    return path


def seqkit(pairs, texts, folder, mismatches):
    """It gives only the longest product of a pair in a record, and counts along its strand."""

    def products(output):
        lengths, found = {name: len(letters) for name, letters in read_fasta(texts)}, set()
        for line in output.decode().splitlines():
            record, start, end, name, _, strand, *_ = line.split("\t")
            place = int(start), int(end)
            turned = lengths[record] - int(end), lengths[record] - int(start)
            found.add((name, record, *(turned if strand == "-" else place)))
        return found

    options = "--bed", "-m", str(mismatches), "-p", _listed(folder, "seqkit", pairs)
    return Run(["seqkit", "amplicon", *options, texts], products)


def primersearch(pairs, texts, folder, mismatches):
    """It takes a percentage of each primer's length, and rounds the mismatches down."""

    def products(output):
        found = set()
        for part in output.decode().split("Primer name ")[1:]:
            pattern = r"Sequence: (\S+).*?forward strand at (\d+).*?Amplimer length: (\d+)"
            for record, first, length in re.findall(pattern, part, re.DOTALL):
                found.add((part.split()[0], record, int(first) - 1, int(first) - 1 + int(length)))
        return found

    percent = math.ceil(100 * mismatches / min(len(it) for pair in pairs.values() for it in pair))
    options = "-infile", _listed(folder, "primersearch", pairs), "-mismatchpercent", str(percent)
    return Run(["primersearch", "-auto", "-stdout", "-seqall", texts, *options], products)


def ipcress(pairs, texts, folder, mismatches):
    def products(output):
        rows = (it.split() for it in output.decode().splitlines() if it.startswith("ipcress:"))
        return {
            (row[2], row[1].rpartition(":filter")[0], int(row[5]), int(row[5]) + int(row[3]))
            for row in rows
            if row[-1] in ("forward", "revcomp")  # not those of one primer with itself
        }

    listed = _listed(folder, "ipcress", pairs, f"\t1\t{MAX_LENGTH}")
    options = "--mismatch", str(mismatches), "--pretty", "no", "--memory", "2048"
    return Run(["ipcress", *options, listed, texts], products)


PEERS = {"seqkit": seqkit, "primersearch": primersearch, "ipcress": ipcress}
