"""The MEME Suite's text: its minimal format, and the reports of MEME, STREME and DREME.

All of them have a line `MOTIF id`, and later a matrix of probabilities with a row per position.
A count is a probability times the matrix's `nsites`.
"""

import itertools
import re
from collections.abc import Iterator

from pmwed_slp._readers.motifs.matrix import (
    BASES,
    USUAL_SITES,
    Lines,
    Matrix,
    bases_of,
    counts_of,
    is_number,
)
from pmwed_slp._readers.patterns.reading import Reading

_MATRIX = re.compile(r"(?i)letter-probability\s+matrix")
_SCORES = re.compile(r"(?i)log-odds\s+matrix")
_MOTIF = re.compile(r"MOTIF(?:\s+(\S+)|$)")
_ALPHABET = re.compile(r"ALPHABET\s*=\s*(\S+)")
_SETTING = re.compile(r"(\w+)\s*=\s*(\S+)")
_ROUNDING_ERROR = 5.01e-7  # how far a probability of six places may be from the true one
_SUM_TOLERANCE = 0.1  # in the sum of a row


def is_meme(lines: Lines) -> bool:
    return any(
        text.startswith("MEME version") or _MOTIF.match(text) or _MATRIX.match(text)
        for _, text in lines
    )


def meme_matrices(reading: Reading, lines: Lines) -> Iterator[Matrix]:
    for line, text in lines:
        if (alphabet := _ALPHABET.match(text)) and sorted(bases_of(alphabet[1])) != list(BASES):
            raise reading.error(line, f"the alphabet is {alphabet[1]}; give motifs of DNA or RNA")
    marks = [at for at, (_, text) in enumerate(lines) if _MOTIF.match(text) or _MATRIX.match(text)]
    for at, next_at in itertools.zip_longest(marks[::2], marks[1::2]):
        line, text = lines[at]
        motif = _MOTIF.match(text)
        if not motif or not motif[1]:
            raise reading.error(line, "a motif has no name; put a line `MOTIF name` above it")
        if next_at is None or not _MATRIX.match(lines[next_at][1]):
            raise reading.error(
                line,
                f"the motif {motif[1]!r} has no letter-probability matrix; scores alone do not "
                "give its counts",
            )
        yield _matrix(reading, motif[1], lines, next_at)


def _matrix(reading: Reading, name: str, lines: Lines, at: int) -> Matrix:
    header, text = lines[at]
    settings = dict(_SETTING.findall(text))
    if settings.get("alength", "4") != "4":
        raise reading.error(
            header, f"the motif {name!r} has {settings['alength']} letters; give DNA or RNA"
        )
    sites, width = counts_of(
        reading, header, name, [settings.get("nsites", "0"), settings.get("w", "0")]
    )
    columns = []
    for row in range(at + 1, len(lines)):
        line, text = lines[row]
        # The next line counts too, so that a spoilt row does not pass for the matrix's end.
        if _SCORES.match(text) or not any(_is_row(it) for _, it in lines[row : row + 2]):
            break
        shares = counts_of(reading, line, name, text.split())
        if len(shares) != len(BASES):
            raise reading.error(
                line,
                f"the motif {name!r} is ragged: this row has {len(shares)} numbers; give one each "
                "for A, C, G and T",
            )
        if abs(sum(shares) - 1) > _SUM_TOLERANCE:
            raise reading.error(
                line, f"a row of the motif {name!r} adds up to {sum(shares):g}; it must add up to 1"
            )
        columns.append(_counts(shares, sites or USUAL_SITES))
    if not columns or width not in (0, len(columns)):
        raise reading.error(
            header,
            f"the motif {name!r} has {len(columns)} rows{f', but w= {width:g}' * bool(width)}; "
            "give one row per position",
        )
    return Matrix(name, columns)


def _is_row(text: str) -> bool:
    words = text.split()
    return 2 * sum(map(is_number, words)) > len(words) and not _MOTIF.match(text)


def _counts(shares: list[float], sites: float) -> list[float]:
    """Whole counts are recovered, so that a motif costs the same in every format."""
    counts = [share * sites for share in shares]
    is_whole = all(abs(count - round(count)) <= _ROUNDING_ERROR * sites for count in counts)
    return [float(round(count)) for count in counts] if is_whole else counts
