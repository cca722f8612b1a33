"""JASPAR's formats. Its own have a row per base, and its TRANSFAC files a row per position.

>MA0000.1 name         >MA0000.1 name        AC MA0000.1
A [ 4 19  0 ]           4 19  0              P0  A  C  G  T
C [16  0 20 ]          16  0 20              01  4 16  0  0
G [ 0  1  0 ]           0  1  0              02 19  0  1  0
T [ 0  0  0 ]           0  0  0              //
"""

import re
from collections.abc import Iterator

from pmwed_slp._readers.motifs.matrix import BASES, Lines, Matrix, bases_of, counts_of, is_number
from pmwed_slp._readers.patterns.reading import Reading, shortened

_LABEL = re.compile(r"(?i)([ACGTU])(?![a-z])\s*[|:]?")
_TRANSFAC_COLUMNS = re.compile(r"P[0O]\s")


def is_transfac(lines: Lines) -> bool:
    return any(_TRANSFAC_COLUMNS.match(text) for _, text in lines)


def jaspar_matrices(reading: Reading, lines: Lines, unnamed: str) -> Iterator[Matrix]:
    firsts = [at for at, (_, text) in enumerate(lines) if not at or text.startswith(">")]
    for first, last in zip(firsts, [*firsts[1:], len(lines)], strict=True):
        line, text = lines[first]
        has_header = text.startswith(">")
        name = next(iter(text[1:].split()), unnamed) if has_header else unnamed
        yield _by_base(reading, line, name, lines[first + has_header : last])


def _by_base(reading: Reading, header: int, name: str, lines: Lines) -> Matrix:
    labels, rows = "", []
    for line, text in lines:
        label = _LABEL.match(text)
        numbers = text[label.end() if label else 0 :].strip()
        if numbers.startswith("[") != numbers.endswith("]"):
            raise reading.error(
                line, f"a row of the motif {name!r} has only one bracket; keep each row on one line"
            )
        words = numbers.removeprefix("[").removesuffix("]").split()
        if not words or not (label or is_number(words[0])):
            raise reading.error(
                line,
                f"{shortened(text)!r} is no row of counts; --motifs takes matrices in JASPAR's or "
                "MEME's format, and -f takes sequences",
            )
        labels += bases_of(label[1]) if label else ""
        rows.append(counts_of(reading, line, name, words))
    if len(rows) != len(BASES) or sorted(labels) not in ([], list(BASES)):
        found = f"{len(rows)} rows" if len(rows) != len(BASES) else f"rows for {', '.join(labels)}"
        raise reading.error(
            header, f"the motif {name!r} has {found}; give one row each for A, C, G and T"
        )
    usual = sorted(map(len, rows))[2]
    for (line, _), row in zip(lines, rows, strict=True):
        if len(row) != usual:
            raise reading.error(
                line,
                f"the motif {name!r} is ragged: this row has {len(row)} counts and another has "
                f"{usual}; give each row one count per position",
            )
    ordered = [rows[(labels or BASES).index(base)] for base in BASES]
    return Matrix(name, [list(column) for column in zip(*ordered, strict=True)])


def transfac_matrices(reading: Reading, lines: Lines, unnamed: str) -> Iterator[Matrix]:
    names: dict[str, str] = {}
    labels, columns, name = "", list[list[float]](), unnamed
    for line, text in [*lines, (lines[-1][0], "//")]:
        tag, *words = text.split()
        if tag in ("AC", "ID") and words:
            names[tag] = words[0]
            name = names.get("AC") or names["ID"]
        elif _TRANSFAC_COLUMNS.match(text):
            if labels or sorted(labels := bases_of(words)) != list(BASES):
                raise reading.error(
                    line, f"the motif {name!r} needs one line {tag} A C G T, and // at its end"
                )
        elif tag[0].isdigit():
            words = words[:-1] if len(words) == 5 and words[4].isalpha() else words  # a consensus
            if not labels or len(words) != len(BASES) or tag.lstrip("0") != str(len(columns) + 1):
                raise reading.error(
                    line,
                    f"the motif {name!r} is ragged: under its line P0, give each position's "
                    "number and four counts",
                )
            counts = counts_of(reading, line, name, words)
            columns.append([counts[labels.index(base)] for base in BASES])
        elif tag == "//":
            if columns:
                yield Matrix(name, columns)
            elif labels or names:
                raise reading.error(line, f"the motif {name!r} has no counts; add or remove it")
            names, labels, columns, name = {}, "", [], unnamed
