"""What a search of a file is compared with. Each imports only what it uses.

python -m tools.benchmark.file_peers sassy FILE PATTERN K ALPHABET MODE
python -m tools.benchmark.file_peers unpack FILE
"""

import mmap
import os
import sys

SASSY_MODES = ("dna", "search"), ("dna", "single"), ("iupac", "single"), ("iupac", "batch_texts")
_TO_ACGT = bytes(letter if letter in b"ACGT" else ord("A") for letter in range(256))
_BATCH = 8_000_000  # letters, from which an even number of records is handed to two threads


def scan_with_sassy(path, pattern, k, alphabet, mode):
    os.environ["RUST_BACKTRACE"] = "0"
    import sassy

    searcher, pattern, k = sassy.Searcher(alphabet, rc=True), pattern.encode(), int(k)
    if mode == "search":
        for name, letters in _records(path):
            for match in _matches(searcher, pattern, letters, k):
                _print(name, match)
        return
    for names, texts in _batches(path):
        if alphabet == "dna":
            texts = [letters.translate(_TO_ACGT) for letters in texts]
        for match in searcher.search_many([pattern], texts, k, 2, mode):
            _print(names[match.text_idx], match)


def _print(name, match):
    print(name, match.strand, match.text_start, match.text_end, match.cost, match.cigar, sep="\t")


def _records(path):
    """Each record is cut out whole: reading line by line would take longer than sassy's search."""
    with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start = 0
        while start < len(data):
            header_end = data.find(b"\n", start)
            end = data.find(b">", header_end)
            if end < 0:
                end = len(data)
            name = data[start + 1 : header_end].split()[0].decode()
            yield name, data[header_end + 1 : end - 1].replace(b"\n", b"")
            start = end


def _batches(path):
    names, texts, held = [], [], 0
    for name, letters in _records(path):
        names.append(name)
        texts.append(letters)
        held += len(letters)
        if held >= _BATCH and len(texts) % 2 == 0:
            yield names, texts
            names, texts, held = [], [], 0
    if texts:
        yield names, texts


def _matches(searcher, pattern, letters, k):
    """The alphabet `dna` panics at an N within a match. Only such records are cleaned."""
    try:
        return searcher.search(pattern, letters, k)
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        return searcher.search(pattern, letters.translate(_TO_ACGT), k)


def unpack(path):
    from xopen import xopen

    with xopen(path, "rb", threads=0) as file:
        while file.read(1 << 20):
            pass


if __name__ == "__main__":
    if sys.argv[1] == "sassy":
        scan_with_sassy(*sys.argv[2:])
    else:
        unpack(sys.argv[2])
