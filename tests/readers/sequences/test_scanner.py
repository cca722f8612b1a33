"""The readers' kernels against their plain twins, on seeded input cut into chunks of any size."""

import random
import re
import zlib

import numpy as np
import plain_reader
import pytest

from pmwed_slp._alphabets import ALPHABETS, DNA
from pmwed_slp._arrays import letters_of
from pmwed_slp._errors import DataError
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.sequences.chunks import ParsedChunk
from pmwed_slp._readers.sequences.fastx import FastxReader
from pmwed_slp._readers.sequences.folding import LetterFolder

SIZES = (1, 7, 64, 1 << 20)
ODDITIES = [
    *(b"\n", b"\r", b"\r\n", b"\n\n", b" ", b"\t", b" 60 ", b"\n121 ", b"7", b"1" * 21, b"-", b"*"),
    *(b"\n# note\n", b"\n;", b"!", b"\xc2\xa0", b"\xa0", b"\xef\xbb\xbf", b"\xe2\x80\x8b", b"\x1a"),
    *(b"\n>", b"\n  >x\n", b">", b"@", b"\n@", b"\n+", b"\0", b"\xc3\xa9", b"\xc2", b"\x7f"),
]


def cut(data, size):
    return iter([data[at : at + size] for at in range(0, len(data), size)] or [b"\n"])


def scanned(data, format, size, dialect="sequences"):
    letters, ends, headers, widths = b"", [], b"", []
    for chunk in FastxReader("f", format, dialect).read(cut(data, size)):
        ends += (chunk.ends + len(letters)).tolist()
        letters += chunk.letters.tobytes()
        headers += chunk.headers
        widths += chunk.widths.tolist()
    bodies = [letters[start:end] for start, end in zip([0, *ends], ends, strict=False)]
    return list(zip(headers.split(b"\n")[:-1], bodies, widths, strict=True))


def random_file(rng, format):
    lines = []
    for _ in range(rng.randrange(1, 4)):
        length, width = rng.choice([0, 1, 5, 63, 64, 65, 200]), rng.choice([3, 60, 64, 500])
        header = bytes(rng.choices(b"ab >@\t\x01\xe9", k=rng.choice([0, 4, 70])))
        letters = bytes(rng.choices(b"ACGTNacgu", k=length))
        qualities = bytes(rng.choices(b"@+I#>!5", k=length))
        lines += [(b">" if format == "fasta" else b"@") + header]
        lines += [letters[at : at + width] for at in range(0, length, width)]
        if format == "fastq":
            lines += [b"+", *(qualities[at : at + width] for at in range(0, length, width))]
    data = bytearray(rng.choice([b"\n", b"\r\n", b"\r"]).join(lines))
    for _ in range(rng.choice([0, 1, 1, 3])):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.choice([0, 0, 1, 30])] = rng.choice(ODDITIES)
    return bytes(data)


@pytest.mark.parametrize("format", ["fasta", "fastq"])
def test_the_scanner_agrees_with_its_twin(format):
    rng, twin = random.Random(format), getattr(plain_reader, f"read_{format}")
    accepted, faults = 0, set()
    for _ in range(400):
        data = random_file(rng, format)
        for size in (rng.choice(SIZES[:3]), SIZES[3]):
            try:
                expected = twin(data)
            except plain_reader.Refused as refusal:
                with pytest.raises(DataError, match=f"^f, line {refusal.args[0]}: ") as error:
                    scanned(data, format, size)
                faults.add(re.sub(r".*?[:,] |'.*'|the byte \w+|\d", "", str(error.value), count=4))
            else:
                assert scanned(data, format, size) == expected, data
                accepted += 1
    assert accepted > 300
    assert len(faults) >= (3 if format == "fasta" else 6)


@pytest.mark.parametrize("size", SIZES)
def test_a_number_is_a_position_only_if_it_stands_alone(size):
    data = b">a\n  1 ACG TAC 6\n7\n\t8\xc2\xa0GG1 2T\n"
    assert scanned(data, "fasta", size) == [(b"a", b"ACGTACGG12T", 6)]


@pytest.mark.parametrize("size", SIZES)
def test_verbatim_lines_keep_all_but_their_breaks(size):
    data = b">a\n# 1 > 0\r\n caf\xc3\xa9\0\n>b\n"
    assert scanned(data, "fasta", size, "verbatim") == [
        (b"a", b"# 1 > 0 caf\xc3\xa9\0", 7),
        (b"b", b"", 0),
    ]


def random_spelling(rng):
    styles = [b"ACGT", b"acgt", b"ACGU", b"acgu", b"N", b"MKVLU*", b"AcGuT-.\n1\xe9@[`{"]
    stretches = (rng.choices(rng.choice(styles), k=rng.choice([1, 64, 200])) for _ in range(4))
    return b"".join(map(bytes, stretches))[: rng.choice([0, 1, 130, 1000, 1000])]


@pytest.mark.parametrize("alphabet", ["dna", "protein", "bytes"])
def test_folding_agrees_with_its_twin(alphabet):
    rng = random.Random(alphabet)
    for _ in range(60):
        texts = [random_spelling(rng) for _ in range(3)]
        data, ends = b"".join(texts), np.cumsum([len(text) for text in texts])
        folder, folded, size = LetterFolder(ALPHABETS[alphabet]), b"", rng.choice([5, 100, 5000])
        for start in range(0, len(data) + 1, size):
            closing = ends[(start <= ends) & (ends < start + size)] - start
            folded += folder.fold(letters_of(data[start : start + size]), closing).letters.tobytes()
        columns, marks = folder.columns(), [plain_reader.marks(text, alphabet) for text in texts]
        assert folded == ALPHABETS[alphabet].fold(data)
        assert columns["lengths"].tolist() == list(map(len, texts))
        assert columns["digests"].tolist() == [
            zlib.crc32(ALPHABETS[alphabet].fold(text)) for text in texts
        ]
        assert columns["mark_counts"].tolist() == list(map(len, marks))
        assert columns["marks"].tolist() == [mark for record in marks for mark in record]


def test_marks_lie_right_beyond_32_bits():
    folder = LetterFolder(DNA)
    folder._states["length"] = 2**33
    folder.fold(letters_of(b"ACgu"), np.array([4]))
    assert folder.columns()["marks"].tolist() == [2 * (2**33 + 2), 2 * (2**33 + 3) + 1]


def test_the_census_agrees_with_counting():
    rng = random.Random(1)
    verdicts = set()
    for _ in range(200):
        text, census = random_spelling(rng), Census()
        census.count(letters_of(text))
        letters = re.sub(rb"[-.\r\n]", b"", text)
        bases = len(re.findall(rb"(?i)[ACGTUN]", letters))
        assert census.letters == len(letters)
        assert census.is_dna == (10 * bases >= 9 * len(letters))
        assert census.signs() == bytes(sorted(set(re.sub(rb"[A-Za-z*]", b"", letters))))
        verdicts.add(census.is_dna)
    assert verdicts == {True, False}


def test_dropping_gaps_moves_the_ends():
    chunk = ParsedChunk(
        letters_of(b"-A.C--G-"), np.array([0, 3, 6, 6]), b"", np.zeros(4)
    ).without_gaps()
    assert (chunk.letters.tobytes(), chunk.ends.tolist()) == (b"ACG", [0, 1, 2, 2])
