"""Patterns on lines, with only white space between a name, its oligos and any notes.

A word that is an oligo by itself is never joined to other letters. Where a word may be a name or
letters, the other lines decide, and if they cannot, the file is refused.
"""

import itertools
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pmwed_slp._alphabets import DNA, PROTEIN, Alphabet
from pmwed_slp._readers.patterns import titles
from pmwed_slp._readers.patterns.classifying import (
    PLAIN_OLIGO,
    TextKind,
    classify,
    holds_oligo,
    is_misspelt,
    is_oligo,
    letters_in,
    looks_like_pattern,
    may_be_several,
    means_empty,
)
from pmwed_slp._readers.patterns.labels import LABEL
from pmwed_slp._readers.patterns.reading import Entry, Reading, bare_letters
from pmwed_slp._readers.patterns.refusals import (
    backwards_error,
    check_comment,
    name_or_letters_error,
    several_oligos_error,
)

_LONGEST_HEADING = 40
_BASES = set("ACGTUacgtu")
_USUAL_LINE = re.compile(rf"([A-Za-z][\w.-]{{0,9}}[\d_]\w*)\s+({PLAIN_OLIGO.pattern})")
_FIGURE = re.compile(r"-?\d+(\.\d+)?")
_NUMBERING = re.compile(r"(\d+[.)]?|[-*\u2022])\s+(?=\S*[A-Za-z]\S*\s+\S{12})")


class _Naming(NamedTuple):
    """Whether the lines of a file begin with names. This settles lines that are ambiguous."""

    some_named: bool
    all_named: bool
    named_in_groups: bool  # some named line has its letters in triplets


def list_entries(reading: Reading, lines: Iterable[tuple[int, str]]) -> Iterator[Entry]:
    """Read lines, given with their numbers."""
    alphabet, content, headers = reading.alphabet, list(_content(reading, lines)), list[str]()
    if alphabet.is_nucleic and _has_names_above([line for _, line in content]):
        for (_, name), (number, line) in zip(content[::2], content[1::2], strict=True):
            yield reading.entry(number, name.rstrip(":"), line)
        return
    spaced = [line for _, line in content if len(line.split(None, 1)) > 1]
    named = [line for line in spaced if _match_usual_line(line) or _has_name(line, alphabet)]
    has_bare = bool(named) and any(
        " " not in line and looks_like_pattern(line, alphabet) for _, line in content
    )
    in_groups = any(re.search(r"\s[ACGT]{3}( [ACGT]{3}){2}", line.upper()) for line in named)
    naming = _Naming(bool(named), bool(named) and not has_bare, in_groups)
    heading = ""
    for at, (number, line) in enumerate(content):
        if alphabet.is_nucleic and not headers and (usual := _match_usual_line(line)):
            yield reading.entry(number, usual[1], usual[2])
        elif _is_header(line, alphabet, is_first=at == 0):
            if titles.direction_in(line) == "3":
                raise backwards_error(reading, number, line)
            heading = as_heading(line)
            headers = [word for word in line.split() if titles.role_in(word)]
            if (
                titles.name_rank(line.split()[0]) is not None
                and titles.is_oligo_title(line.split()[-1])
                and " " in line
            ):
                naming = naming._replace(some_named=True, all_named=True)
        elif alphabet.is_nucleic and _is_note(line):
            heading = as_heading(line)
            reading.passed_over(number, line)
        else:
            parts = _parts(reading, number, line, naming)
            for entry in _entries(reading, number, *parts, headers):
                yield entry._replace(heading=heading) if heading else entry


def as_heading(line: str) -> str:
    """Return a line without patterns as the name of what follows, if it could be one."""
    is_long = len(line) > _LONGEST_HEADING or len(line.split()) > 4
    is_header = any(map(titles.is_sequence_title, line.split()))
    return "" if is_long or is_header else line.strip("#:[] ")


def _match_usual_line(line: str) -> re.Match[str] | None:
    """Match the usual line, a name with a digit and then plain bases, without judging each word."""
    found = _USUAL_LINE.fullmatch(line)
    return None if found is None or LABEL.match(line) else found


def _content(reading: Reading, lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        line = line.strip().strip(',;"').strip()
        if line.startswith("#") and not _has_numbered_name(line, reading.alphabet):
            check_comment(reading, number, line)
        elif line:
            yield number, line


def _has_names_above(lines: list[str]) -> bool:
    """Tell whether names and oligos take turns, as in FASTA without its marks."""
    if len(lines) < 4 or len(lines) % 2 or not all(map(_is_note, lines[::2])):
        return False
    return all(is_oligo(line, DNA) and not may_be_several(line, DNA) for line in lines[1::2])


def _entries(
    reading: Reading, line: int, name: str, texts: list[str], headers: list[str]
) -> Iterator[Entry]:
    if len(texts) == 1 and len(headers) < 2:
        yield reading.entry(line, name, texts[0])
        return
    for place, text in enumerate(texts):
        if text:
            header = headers[place] if len(texts) <= len(headers) else ""
            reading.columns[repr(header) if header else str(place + 2)] = None
            entry = reading.entry(line, name and f"{name}_{header or place + 1}", text)
            yield entry._replace(hint=header, row=name)


def _has_numbered_name(line: str, alphabet: Alphabet) -> bool:
    """Tell a name such as #1 from a comment, and from a pattern that is commented out."""
    first, *rest = line.split(None, 1)
    if not rest or first == "#" or holds_oligo(first, alphabet):
        return False
    if first[1:].isdigit() and classify(rest[0], alphabet) == TextKind.SHORT:
        return True
    return any(is_oligo(text, alphabet) for text in (rest[0], rest[0].split()[0]))


def _is_header(line: str, alphabet: Alphabet, is_first: bool) -> bool:
    words = titles.title_of(line).split()
    if alphabet is PROTEIN:
        return is_first and all(map(titles.is_known_title, words)) and len(line) > 7
    if letters_in(line, alphabet) or is_misspelt(line, alphabet):
        return False
    unknown = [word for word in line.split() if not titles.is_known_title(word)]
    if any(looks_like_pattern(word, alphabet) for word in unknown):
        return False
    known = sum(map(titles.is_known_title, words))
    return bool(titles.direction_in(line)) or (is_first and known > 0) or 2 * known > len(words) > 1


def _is_note(line: str) -> bool:
    if letters_in(line, DNA) or is_misspelt(line, DNA) or _has_name(line, DNA):
        return False
    return not any(looks_like_pattern(word, DNA) for word in line.split())


def _parts(reading: Reading, number: int, line: str, naming: _Naming) -> tuple[str, list[str]]:
    """Return a line's name and the text of each pattern; "" holds the place of a missing one."""
    alphabet = reading.alphabet
    if len(line.split()) == 1:
        tagged = re.fullmatch(r"([^:=]+)[:=](.+)", line)
        if tagged and not holds_oligo(tagged[1], alphabet) and holds_oligo(tagged[2], alphabet):
            return tagged[1], [tagged[2]]
        return "", [line]
    if alphabet.is_nucleic:
        line = line[numbering.end() :] if (numbering := _NUMBERING.match(line)) else line
        fields = re.split(r"\s{2,}|\t", line)
        if not all(letters_in(each, DNA) or not holds_oligo(each, DNA) for each in fields):
            fields = line.split()
        for words in (line.split(), fields):
            if any(holds_oligo(word, alphabet) for word in words) and len(words) > 1:
                is_tabbed = bool(re.match(r"\S+ *\t", line))
                known = _Naming(True, True, False) if is_tabbed else naming
                return _around_oligos(reading, number, words, known)
    first, rest = line.split(None, 1)
    if _has_name(line, alphabet) or (naming.some_named and not _is_in_groups(line, alphabet)):
        name, text = _name_before_groups(line, alphabet)
    elif _is_in_groups(line, alphabet):
        if naming.all_named and first.isalpha() and alphabet.is_nucleic:
            if naming.named_in_groups or len(first) != len(rest.split()[0]):
                raise name_or_letters_error(reading, number, first)
            reading.remark("read as letters, and not as a name", number, repr(first))
        name, text = "", line
    elif letters_in(line, alphabet):
        raise name_or_letters_error(reading, number, first)
    else:
        name, text = "", line
    if may_be_several(text, alphabet):
        raise several_oligos_error(reading, number, text)
    return name, [text]


def _around_oligos(
    reading: Reading, number: int, words: list[str], naming: _Naming
) -> tuple[str, list[str]]:
    places = [at for at, word in enumerate(words) if holds_oligo(word, DNA)]
    first, last = places[0], places[-1]
    while first > naming.some_named and _is_label(words[first - 1]):
        first -= 1
    if first == 1 and words[0][0] in "53" and _is_label(words[0]):
        first = 0
    while last + 1 < len(words) and _is_label(words[last + 1]):
        last += 1
    before, after = words[:first], words[last + 1 :]
    if before and letters_in(word := before[-1], DNA):
        is_sure = naming.all_named if set(word) <= _BASES else naming.some_named
        is_group = len(before) > 2 and all(set(each) <= _BASES for each in before[-2:])
        is_tail = len(before) > 1 and looks_like_pattern(word, DNA)
        if is_group or is_tail or not (is_sure or len(before) > 1 or len(places) > 1):
            raise name_or_letters_error(reading, number, word)
    for word in after[:1]:
        if (
            letters_in(word, DNA)
            and not (len(word) > 1 and word.istitle())
            and not means_empty(word, DNA)
            and not titles.is_role(word)
        ):
            raise several_oligos_error(reading, number, " ".join(words[first:]))
    texts, labels = list[str](), list[str]()
    for at in range(first, last + 1):
        word = words[at]
        if at in places:
            texts, labels = [*texts, " ".join([*labels, word])], []
        elif means_empty(word, DNA) and not any(map(_is_label, words[at - 1 : at + 2 : 2])):
            texts.append("")
        elif _is_label(word):
            labels.append(word)
        elif letters_in(word, DNA) and not titles.is_role(word):
            raise several_oligos_error(reading, number, " ".join(words[first:]))
    texts[-1] = " ".join([texts[-1], *labels])
    if len(places) > 1 and not before:
        raise several_oligos_error(reading, number, " ".join(words))
    figures = len(list(itertools.takewhile(_FIGURE.fullmatch, reversed(before))))
    if 2 < figures < len(before):  # columns such as position, length and Tm
        before = before[:-figures]
    name = " ".join(before or [word for word in after[:1] if not means_empty(word, DNA)])
    return name.rstrip(":=- "), texts


def _is_label(word: str) -> bool:
    """Tell whether a word belongs to an oligo and spells none of its letters."""
    spelt = (letters_in(text, DNA) for text in (word, f"{word} ACGTA", f"ACGTA {word}"))
    return word != "-" and any(letters in ("", "ACGTA") for letters in spelt)


def _name_before_groups(line: str, alphabet: Alphabet) -> tuple[str, str]:
    """A name may have several words, of which the last may be a role: N1 R ACG TAC."""
    words = line.split()
    for count in range(1, len(words)):
        rest = " ".join(words[count:])
        if letters_in(rest, alphabet) and not (titles.is_role(words[count]) and " " in rest):
            return " ".join(words[:count]).rstrip(":"), line.split(None, count)[count]
    return words[0].rstrip(":"), line.split(None, 1)[1]


def _has_name(line: str, alphabet: Alphabet) -> bool:
    """Tell whether the first word is a name, rather than letters with a typing error."""
    first, *rest = line.split(None, 1)
    if alphabet.is_nucleic and re.fullmatch(r"[a-z]\s+[A-Z]{12}.*", line):
        return True
    if not rest or (first[0] == "5" and not first[1:2].isalnum()) or letters_in(line, alphabet):
        return False
    if holds_oligo(first, alphabet) or (letters_in(first, alphabet) and set(first) <= _BASES):
        return False
    if alphabet.is_nucleic and any(holds_oligo(word, alphabet) for word in rest[0].split()):
        return True
    invalid = sum(not letters_in(letter, alphabet) for letter in first)
    is_name = bool(re.search(r"[\d_:]", first)) or 2 * invalid >= len(first)
    text = _name_before_groups(line, alphabet)[1]
    is_sequence = " " not in text or not text.islower() or set(text) <= _BASES | {" "}
    if text != rest[0] or (alphabet.is_nucleic and not text.isupper()):
        is_sequence = is_sequence and looks_like_pattern(text, alphabet)
    has_oligo = alphabet.is_nucleic and holds_oligo(text, alphabet)
    return (is_name or (has_oligo and len(first) > 3)) and (
        has_oligo or (is_sequence and bool(letters_in(text, alphabet)))
    )


def _is_in_groups(line: str, alphabet: Alphabet) -> bool:
    """Tell whether a line's first word is plainly a part of the pattern."""
    first, second, *_ = line.split()
    if not letters_in(line, alphabet):
        return False
    if not first.isalpha() or (alphabet.is_nucleic and len(first) > 1 and set(first) <= _BASES):
        return True
    if alphabet.is_nucleic and _is_label(first):
        return True
    return len(first) >= len(bare_letters(second)) and first.isupper() == second.isupper()
