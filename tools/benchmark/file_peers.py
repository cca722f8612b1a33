"""What a search of a file is compared with. Each imports only what it uses.

python -m tools.benchmark.file_peers sassy FILE PATTERN K
python -m tools.benchmark.file_peers gzip|xopen FILE
"""

import os
import sys

_TO_ACGT = bytes(letter if letter in b"ACGT" else ord("A") for letter in range(256))


def scan_with_sassy(path, pattern, k):
    os.environ["RUST_BACKTRACE"] = "0"
    import dnaio
    import sassy

    searcher = sassy.Searcher("dna", rc=True)
    with dnaio.open(path) as records:
        for record in records:
            for match in _matches(searcher, pattern.encode(), record.sequence.encode(), int(k)):
                place = match.strand, match.text_start, match.text_end
                print(record.id, *place, match.cost, match.cigar, sep="\t")


def _matches(searcher, pattern, letters, k):
    """sassy's quickest setting panics at an N within a match. Only such records are cleaned."""
    try:
        return searcher.search(pattern, letters, k)
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        return searcher.search(pattern, letters.translate(_TO_ACGT), k)


def unpack(library, path):
    if library == "gzip":
        import gzip

        file = gzip.open(path)
    else:
        from xopen import xopen

        file = xopen(path, "rb", threads=0)
    with file:
        while file.read(1 << 20):
            pass


if __name__ == "__main__":
    if sys.argv[1] == "sassy":
        scan_with_sassy(*sys.argv[2:])
    else:
        unpack(*sys.argv[1:])
