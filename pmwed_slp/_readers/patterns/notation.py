"""An oligo as it is ordered or printed, such as 5'-/56-FAM/AC+G T*(A/G)I-BHQ1-3', as letters.

The text is cut into tokens. Some labels are spelt in IUPAC letters, so a bare word is a label only
where something sets it off from the bases.
"""

import re
from typing import NamedTuple

from pmwed_slp._files.cells import visible
from pmwed_slp._readers.patterns.labels import LABEL, LAST_QUENCHER, is_spacer, meaning

_TYPOGRAPHY = {
    **dict.fromkeys(map(ord, "`\u00b4\u02b9\u02bc\u02c8\u02ca\u2018\u2019\u2032"), "'"),
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-"),
    **dict.fromkeys(map(ord, "\u201c\u201d"), '"'),
    **dict.fromkeys(map(ord, "\u2122\u00ae")),
    **{0xFEE0 + code: chr(code) for code in range(33, 127)},  # the full-width forms
    0x2217: "*",
    **dict.fromkeys(map(ord, "\u2020\u2021\u00a7\u00b6"), "*"),  # footnotes, dropped as marks are
}
_TOKEN = re.compile(
    r"(?P<end>[53] ?'|^5(?=-)|(?<=-)3$)|(?P<gap> )|(?P<dash>[-_:])|(?P<mark>\*|\+(?=[A-Za-z]))"
    r"|(?P<repeat>\((?P<period>[A-Za-z]+)\)(?P<copies>\d{1,3}(?! ?')|(?<=[A-Z]\))n))"
    r'|(?P<code>\[[^][]+\]|\([^()]+\)|\{[^{}]+\}|<[^<>]+>|"[A-Z]"|/[35i][^/ ]+/)'
    r"|(?P<slash>/)|(?P<bases>[A-Za-z]+)|(?P<other>.)"
)
_PLACED_LABEL = re.compile(rf"\[[53]'\] ?(?={LABEL.pattern})", re.IGNORECASE)  # [5']Hex [3']BHQ-1
_DEOXY = re.compile(r"(?<![A-Za-z])d ?\(([A-Z ]{8,})\)(?!\d(?! ?'))")  # 5'-d(ACGT)-3'
_INVALID_LETTER = re.compile("[^ACGTURYSWKMBDHVNI]", re.IGNORECASE | re.ASCII)
_GLUED_DYE = re.compile(r"6?-?FAM|HEX|JOE|ROX|TET|VIC|NED|Cy[35](?:\.5)?")
_GLUED_IF_QUENCHED = re.compile("ABY|YAK|SUN|TAMRA")
_GLUED_QUENCHER = re.compile(r"(?<=[A-Za-z]{8})(?:BHQ-?[0-3]?|BBQ|MGB-?NFQ|QSY)(?=[- 3']*$)")
_IN_IUPAC_LETTERS = re.compile(r"(?<=.{8})(?:TAMRA|MGB)$")
_PREFIXED = re.compile("[rmdf](?=[ACGTUIN])")
_PREFIXED_RUN = re.compile("(?:[rmdf][ACGTUIN]){3}|^(?:[rmdf][ACGTUIN])+$|[rmf]U")
_PREFIXED_IN_ONE_CASE = re.compile("(?:[rm][acgu]){10,}", re.IGNORECASE)
_LONGEST_GROUP = 4  # of spaced letters, among which a word such as TMR is letters too
_REMEDY = "use A, C, G, T, U and IUPAC codes, and leave out gaps"


class Unreadable(Exception):
    """The message completes the sentence "the pattern X ..."."""


class Oligo(NamedTuple):
    letters: str
    changes: list[str]  # what was left out or respelt, as a remark shows it
    is_labelled: bool
    ambiguous: str  # a part that was read as IUPAC codes, and may have been meant otherwise


class _Token(NamedTuple):
    kind: str  # a group of _TOKEN; codes become labels or letters
    text: str
    letters: str = ""


def plain_typography(text: str) -> str:
    return " ".join(visible(text).translate(_TYPOGRAPHY).split())


def read_oligo(text: str) -> Oligo:
    text = _PLACED_LABEL.sub("", plain_typography(text))
    text = _DEOXY.sub(r"\1", text)
    if counted := re.fullmatch(r"([A-Za-z ]+) \((\d+)\)", text):  # Eurofins adds the length
        text = counted[1] if len(counted[1].replace(" ", "")) == int(counted[2]) else text
    tokens = _tokens(text)
    spelling = [at for at, token in enumerate(tokens) if token.letters]
    _check_ends(tokens, spelling)
    _check_signs(tokens, spelling)
    changes = [_change(token) for token in tokens if token.kind in ("label", "mark", "letters")]
    is_labelled = any(token.kind == "label" for token in tokens)
    letters, ambiguous = "".join(token.letters for token in tokens), ""
    if glued := _IN_IUPAC_LETTERS.search(letters):
        if is_labelled and not any(token.kind == "label" for token in tokens[spelling[-1] :]):
            letters, changes = letters[: glued.start()], [*changes, glued[0]]
        else:
            ambiguous = glued[0]
    ambiguous = ambiguous or _possible_label_at_end([tokens[at].text for at in spelling])
    as_ordered = any(token.kind == "mark" or token.text[0] == "/" for token in tokens)
    letters, prefixes, unsure = _without_prefixes(letters, as_ordered)
    changes += [f"{prefix} before a base" for prefix in prefixes]
    if invalid := _INVALID_LETTER.search(letters):
        words = [token.text for token in tokens if token.kind == "bases"]
        word = next((word for word in words if invalid[0] in word), "")
        raise _invalid_letter_error(invalid[0], invalid.start(), word if len(words) > 1 else "")
    if "I" in letters.upper():
        letters, changes = letters.upper().replace("I", "N"), [*changes, "I as N"]
    return Oligo(letters, changes, is_labelled, ambiguous or unsure)


def _tokens(text: str) -> list[_Token]:
    text = _GLUED_QUENCHER.sub(r"-\g<0>", text)
    tokens, at = list[_Token](), 0
    while found := _TOKEN.match(text, at):
        kind = found.lastgroup or ""
        if kind in ("bases", "other", "end") and (label := _label_at(text, at, tokens)):
            token = _Token("label", label)
        elif kind == "code":
            token = _code(found[0])
        elif kind == "repeat":
            if not found["copies"].isdigit():
                raise Unreadable(f"has {found[0]!r}, of no fixed length; write out its letters")
            period = (
                found["period"].removeprefix("d") if len(found["period"]) == 2 else found["period"]
            )
            token = _Token("letters", found[0], period * int(found["copies"]))
        else:
            token = _Token(kind, found[0], found[0] if kind == "bases" else "")
        tokens.append(token)
        at += len(token.text)
    return tokens


def _label_at(text: str, at: int, earlier: list[_Token]) -> str | None:
    if text[at : at + 2] in ("P-", "p-") or (at and text[at - 1 : at + 2] in ("-P", "-p")):
        return text[at]  # a phosphate
    found = LABEL.match(text, at)
    is_first = all(token.kind in ("end", "gap", "dash") for token in earlier)
    is_reporter = is_first and bool(LAST_QUENCHER.search(text[at + 8 :][-30:]))
    if found is None:
        found = _GLUED_DYE.match(text, at) if is_first else None
        found = found or (_GLUED_IF_QUENCHED.match(text, at) if is_reporter else None)
        return found[0] if found and text[found.end() :][:8].isalpha() else None
    if _INVALID_LETTER.search(found[0]):
        return found[0]
    before, after = text[:at], text[found.end() :]
    if not (before or after) or before.endswith(("+", "*")) or after.startswith(("+", "*")):
        return None
    if found[0].upper() in ("TAMRA", "MGB", "VIC") or is_reporter:
        return found[0]
    if (before.endswith("-") and before[-2:-1].isalpha()) or re.match("-[A-Za-z]", after):
        return found[0]
    if before.endswith((")", "]", "/")) or after.startswith(("(", "[")):
        return None
    words = re.findall("[A-Za-z]+", before)[-1:] + re.findall("[A-Za-z]+", after)[:1]
    return found[0] if any(len(word) > _LONGEST_GROUP for word in words) else None


def _code(text: str) -> _Token:
    letters = meaning(text[1:-1].strip())
    if letters is None:
        raise Unreadable(
            f"has the unknown code {text!r}, which may stand for a base; "
            "write that base in its place, or take it out"
        )
    return _Token("letters" if letters else "label", text, letters)


def _change(token: _Token) -> str:
    return f"{token.text} as {token.letters[:20]}" if token.letters else token.text


def _check_ends(tokens: list[_Token], spelling: list[int]) -> None:
    for at, token in enumerate(tokens if spelling else []):
        is_inside = spelling[0] < at < spelling[-1]
        if token.kind == "end" and is_inside:
            raise Unreadable(
                f"has the end {token.text} among its letters; give one oligo at a time"
            )
        if token.kind == "end" and (token.text[0] == "3") == (at < spelling[0]):
            raise Unreadable("is written from 3' to 5'; turn it round")
        if token.kind == "label" and is_inside:
            if is_spacer(token.text.strip("/[](){}<>")):
                raise Unreadable(
                    f"has the spacer {token.text!r} inside, which may stand for bases; "
                    "write N for each, or give the two parts as two patterns"
                )
            last = tokens[spelling[-1]]
            is_next = not any(at < place < spelling[-1] for place in spelling)
            if is_next and last.kind == "bases" and _looks_like_label(last.text):
                raise _invalid_letter_error("", 0, last.text)


def _looks_like_label(word: str) -> bool:
    """Tell whether a word is short and mostly not bases, as a label would be."""
    return 2 * sum(map(word.upper().count, "ACGTU")) < len(word) <= 6


def _possible_label_at_end(words: list[str]) -> str:
    """Return what may be a label that is not known, or not set off, at an end of the letters."""
    if words and words[0].startswith("TAMRA"):
        return "TAMRA"
    for word, neighbour in (words[:2], words[:-3:-1]) if len(words) > 1 else ():
        is_word = word.isalpha() and word.strip("Nn") and neighbour.isalpha()
        if is_word and _looks_like_label(word) and len(neighbour) >= 2 * len(word) + 6:
            return word
    return ""


def _check_signs(tokens: list[_Token], spelling: list[int]) -> None:
    """A dash or slash belongs to a label or an end. Between bases it is a gap, or parts oligos."""
    solid = [token for token in tokens if token.kind != "gap"]
    words = [tokens[at].letters for at in spelling]
    in_triplets = len(words) > 3 and all(len(word) == 3 for word in words[:-1])
    in_triplets = in_triplets and len(words[-1]) <= 3 and not _looks_like_label(words[-1])
    count = 0
    for at, token in enumerate(solid):
        count += len(token.letters)
        if token.kind not in ("dash", "slash", "other"):
            continue
        sides = [
            next((each for each in side if each.kind != "dash"), _Token("", ""))
            for side in (reversed(solid[max(at - 3, 0) : at]), solid[at + 1 : at + 4])
        ]
        kinds = {side.kind for side in sides}
        if token.kind == "dash" and (kinds & {"label", "end", "letters"} or in_triplets):
            if token.text == "-" or "label" in kinds:
                continue
        if token.kind == "slash" and "label" in kinds:
            continue
        words = [side.text for side in sides if side.kind == "bases"]
        odd = [word for word in words if _INVALID_LETTER.search(word) or _looks_like_label(word)]
        raise _invalid_letter_error(token.text, count, odd[0] if odd else "")


def _without_prefixes(letters: str, as_ordered: bool) -> tuple[str, list[str], str]:
    """Take off the r, m, d or f that names a base's sugar. Alone, it may be an IUPAC code."""
    if _PREFIXED_IN_ONE_CASE.fullmatch(letters) and len(set(letters[1::2])) > 2:
        return letters[1::2], sorted(set(letters[::2])), ""
    bare, prefixes = _PREFIXED.sub("", letters), sorted(set(_PREFIXED.findall(letters)))
    if not prefixes:
        return letters, [], ""
    is_deoxy = set(re.findall("[a-z].?", letters)) <= {"dI", "dU"} or letters.endswith("dTdT")
    if bare.isupper() and (as_ordered or is_deoxy or _PREFIXED_RUN.search(letters)):
        return bare, prefixes, ""
    if _PREFIXED_RUN.search(letters) and len(letters) - len(bare) > 3:
        return bare, prefixes, ""
    return letters, [], prefixes[0] if bare.isupper() else ""


def _invalid_letter_error(character: str, before: int, word: str) -> Unreadable:
    if word and 2 * sum(map(word.upper().count, "ACGTU")) < len(word) <= 20:
        return Unreadable(
            f"has {word!r}, which is neither bases nor a known label; "
            "write the bases that it stands for, or take it out"
        )
    return Unreadable(
        f"has {character!r} as letter {before + 1}, which cannot belong to dna; {_REMEDY}"
    )
