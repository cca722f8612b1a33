"""Writers of the formats that `build` reads, plain and slow, for the tests and the fuzzer.

`records` maps each id to its letters, both as str.
"""

import io
import itertools
import re
import struct
import tarfile
import zipfile
from collections import Counter

_COMPLEMENT = str.maketrans("ACGTacgt", "TGCAtgca")


def _cut(text, width):
    return [text[at : at + width] for at in range(0, len(text), width)]


def fasta(records, width=60):
    lines = (line for name, text in records.items() for line in [f">{name}", *_cut(text, width)])
    return "".join(f"{line}\n" for line in lines).encode()


def genbank(records, unit="bp"):
    lines = []
    for name, text in records.items():
        accession = name.partition(".")[0]
        lines += [
            f"LOCUS       LOC{accession:<13}{len(text):>11} {unit}    DNA     linear   SYN",
            "DEFINITION  A made-up sequence,\n            complete.",
            f"ACCESSION   {accession} Z99999\nVERSION     {name}  GI:7",
            "COMMENT     see https:\n            //example.org\n            ORIGIN unknown",
            "FEATURES             Location/Qualifiers\n     CDS             1..3",
            '                     /translation="MKVLAAGIVGLLLAQ"\nORIGIN      ',
            *(
                f"{60 * number + 1:>9} {' '.join(_cut(line, 10))}"
                for number, line in enumerate(_cut(text, 60))
            ),
            "//",
        ]
    return "".join(f"{line}\n" for line in lines).encode()


def embl(records):
    lines = []
    for name, text in records.items():
        accession, _, version = name.partition(".")
        lines += [
            f"ID   {accession}; SV {version}; linear; genomic DNA; STD; SYN; {len(text)} BP.\nXX",
            f"AC   {accession}; Z99999;\nXX\nDE   A made-up sequence,\nDE   complete.\nXX",
            f"FT   source          1..{len(text)}\nSQ   Sequence {len(text)} BP;",
            *(
                f"     {' '.join(_cut(line, 10)):<65}{60 * number + len(line):>10}"
                for number, line in enumerate(_cut(text, 60))
            ),
            "//",
        ]
    return "".join(f"{line}\n" for line in lines).encode()


def gff(records, directive="##FASTA\n"):
    rows = "".join(f"{name}\t.\tgene\t1\t1\t.\t+\t.\tID=g;Note=5'>3'\n" for name in records)
    return f"##gff-version 3\n{rows}{directive}".encode() + fasta(records)


def twobit(records, order="<", version=0, backwards=False):
    """With `backwards`, the records and their blocks lie in the reverse of their order."""
    step = -1 if backwards else 1

    def numbers(*values):
        return struct.pack(f"{order}{len(values)}I", *values)

    def blocks(pattern, text):
        found = [match.span() for match in re.finditer(pattern, text)][::step]
        return numbers(len(found), *(start for start, _ in found), *(b - a for a, b in found))

    def body(text):
        digits = text.upper().translate(str.maketrans("TCAGN", "01230"))
        packed = bytes(int(four.ljust(4, "0"), 4) for four in _cut(digits, 4))
        return (
            numbers(len(text)) + blocks("[Nn]+", text) + blocks("[a-z]+", text) + bytes(4) + packed
        )

    offset = struct.Struct(order + "IQ"[version])
    bodies = [body(text) for text in records.values()][::step]
    first = 16 + sum(1 + len(name) + offset.size for name in records)
    places = list(itertools.accumulate(map(len, bodies), initial=first))[:-1][::step]
    index = [
        bytes([len(name)]) + name.encode() + offset.pack(place)
        for name, place in zip(records, places, strict=True)
    ]
    return b"".join([numbers(0x1A412743, version, len(records), 0), *index, *bodies])


def gfa(records, rng, overlap=0, walks=False):
    """Cut each record into segments of either direction. For walks, ids are like `s#1#chr`."""
    lines, numbers = [], itertools.count(1)
    for name, text in records.items():
        steps, start = [], 0
        while start < len(text):
            end = start + overlap + rng.randint(1, 12)
            letters, way = text[max(0, start - overlap) : end], rng.choice("+-")
            steps.append((f"s{next(numbers)}", way))
            stored = letters if way == "+" else letters.translate(_COMPLEMENT)[::-1]
            lines.append(f"S\t{steps[-1][0]}\t{stored}\tLN:i:{len(letters)}")
            start = end
        for left, right in itertools.pairwise(steps):
            if rng.random() < 0.5:  # a link serves in both directions
                left, right = ((each[0], "+-"[each[1] == "+"]) for each in (right, left))
            lines.append("\t".join(["L", *left, *right, f"{overlap}M"]))
        if walks:
            walk = "".join("><"[way == "-"] + segment for segment, way in steps)
            route = "\t".join(["W", *name.split("#"), "0", str(len(text)), walk])
        else:
            route = f"P\t{name}\t{','.join(map(''.join, steps))}\t*"
        lines.insert(rng.randint(len(lines) - 2 * len(steps) + 1, len(lines)), route)
    return "".join(f"{line}\n" for line in ["H\tVN:Z:1.1", *lines]).encode()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)
    return stream.getvalue()


def tarred(files, format=tarfile.PAX_FORMAT):
    """A str in place of a file's bytes is the target of a link."""
    with tarfile.open(fileobj=(stream := io.BytesIO()), mode="w", format=format) as archive:
        for name, data in files.items():
            info = tarfile.TarInfo(name)
            if isinstance(data, str):
                info.type, info.linkname, data = tarfile.SYMTYPE, data, b""
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return stream.getvalue()


def with_tar_header(tar, changes):
    """Overwrite bytes of the first header, given by their offsets, and mend its checksum."""
    header = bytearray(tar[:512])
    for offset, data in {**changes, 148: b" " * 8}.items():
        header[offset : offset + len(data)] = data
    header[148:156] = b"%06o\0 " % sum(header)
    return bytes(header) + tar[512:]


def repair(text, layout="map", rounds=40):
    """Return the .R and .C files. The layout is "map", "big", or "bare" for neither."""
    terminals = sorted(set(text)) if layout == "map" else range(max(text) + 1)
    terminals = list(range(256) if layout == "big" else terminals)
    symbols, pairs = [terminals.index(letter) for letter in text], []
    while len(pairs) < rounds and len(symbols) > 1:
        [(pair, _)] = Counter(itertools.pairwise(symbols)).most_common(1)
        replaced = []
        for symbol in symbols:
            replaced.append(symbol)
            if tuple(replaced[-2:]) == pair:
                replaced[-2:] = [len(terminals) + len(pairs)]
        symbols, pairs = replaced, [*pairs, pair]
    rules = struct.pack("<I", len(terminals)) + bytes(terminals if layout == "map" else [])
    rules += b"".join(struct.pack("<2I", *pair) for pair in pairs)
    return rules, struct.pack(f"<{len(symbols)}I", *symbols)


def random_letters(rng, length):
    """Return DNA with stretches of N and of lower case."""
    stretches = (
        "".join(rng.choices(rng.choice(["ACGT", "ACGT", "acgt", "N", "n"]), k=rng.randint(1, 40)))
        for _ in range(length)
    )
    return "".join(itertools.islice(itertools.chain.from_iterable(stretches), length))
