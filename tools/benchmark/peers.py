"""The peers, each giving the least unit cost per (record number, strand).

As a program, it is sassy's side of a whole-process comparison:
`python -m tools.benchmark.peers PATTERNS.fa TEXTS.fa K THREADS OUT.tsv`.
"""

import sys
import time
from pathlib import Path

import edlib
import sassy

_TO_ACGT = bytes(letter if letter in b"ACGT" else ord("A") for letter in range(256))
_COMPLEMENT = bytes.maketrans(b"ACGT", b"TGCA")


def read_fasta(path):
    for record in Path(path).read_bytes()[1:].split(b"\n>"):
        header, _, lines = record.partition(b"\n")
        yield header.split()[0].decode(), lines.replace(b"\n", b"").upper()


def only_acgt(letters):
    """Replace other letters by A, as sassy's fastest setting requires."""
    return letters.translate(_TO_ACGT)


def least_costs(rows):
    """Reduce (key..., cost) rows to {key: least cost}."""
    least = {}
    for *parts, cost in rows:
        key = tuple(parts)
        least[key] = min(cost, least.get(key, cost))
    return least


def run_sassy(pattern, texts, k):
    """Return the seconds taken, and the least costs. `texts` maps record numbers to letters."""
    searcher = sassy.Searcher("dna", rc=True)
    started = time.perf_counter()
    found = [searcher.search(pattern, text, k) for text in texts.values()]
    seconds = time.perf_counter() - started
    by_record = zip(texts, found, strict=True)
    return seconds, least_costs(
        (number, match.strand, match.cost) for number, matches in by_record for match in matches
    )


def run_edlib(pattern, texts, k):
    strands = {"+": pattern, "-": pattern.translate(_COMPLEMENT)[::-1]}
    started = time.perf_counter()
    found = {
        (number, strand): edlib.align(query, text, "HW", "path", k)["editDistance"]
        for number, text in texts.items()
        for strand, query in strands.items()
    }
    return time.perf_counter() - started, {key: cost for key, cost in found.items() if cost >= 0}


PEERS = {"sassy": run_sassy, "edlib": run_edlib}


def _sassy_to_tsv(patterns_path, texts_path, k, threads, output):
    """Print the seconds spent on the part of the work that grows with the patterns."""
    names, patterns = zip(*read_fasta(patterns_path), strict=True)
    ids, texts = zip(*((id, only_acgt(text)) for id, text in read_fasta(texts_path)), strict=True)
    started = time.perf_counter()
    searcher = sassy.Searcher("dna", rc=True)
    matches = searcher.search_many(list(patterns), list(texts), int(k), int(threads), "batch_texts")
    with open(output, "w") as stream:
        stream.write("pattern\trecord\tstrand\tstart\tend\tcost\tcigar\n")
        stream.writelines(
            f"{names[match.pattern_idx]}\t{ids[match.text_idx]}\t{match.strand}\t"
            f"{match.text_start}\t{match.text_end}\t{match.cost}\t{match.cigar}\n"
            for match in matches
        )
    print(time.perf_counter() - started)


if __name__ == "__main__":
    _sassy_to_tsv(*sys.argv[1:])
