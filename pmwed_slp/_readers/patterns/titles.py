"""Recognise column titles, and the role or direction in a title or in an oligo's name."""

import functools
import re
import unicodedata
from typing import NamedTuple

FORWARD, REVERSE, PROBE = "forward", "reverse", "probe"

_ROLE_WORDS = {
    FORWARD: "forward|forw|fwd|for|fw|fp|left|sense|sens|upstream|upper|vorwarts|directo|direct"
    "|(?:上游|正向)(?:引物)?",
    REVERSE: "reverse|revers|reverso|rev|rvs|rv|rp|right|antisense|antisens|downstream|lower"
    "|ruckwarts|inverso|inverse|(?:下游|反向)(?:引物)?",
    PROBE: "probes?|prb|pr|pb|sonde|sonda|taqman|internal|探针",
}
_ROLE_LETTERS = {"f": FORWARD, "r": REVERSE, "p": PROBE}
_OLIGO = "primers?|oligos?|oligonucleotides?|amorces?|cebador(?:es)?"
_KIND_OF_PROBE = "(?:fluorescent|taqman|hydrolysis|mgb) (?=probe)"
_DIRECTION = re.compile(r"\(.*?\)|\[.*?\]|[53]\W*(to)?\W*[35]\W*")
_SEQUENCE = re.compile(r"((primer|oligo|probe|dna) ?)?(seq|sequences?|sequenz)|patterns?")
_MAYBE_SEQUENCE = re.compile(
    rf"seq|secuencia|{_OLIGO}|guide|spacer|rna\b|peptide|motif|barcode|adapter|bases|query|^index|^i[57]\b"
)
_NAMES = [  # the first that fits a header wins
    re.compile(pattern)
    for pattern in (
        r"((primer|oligo|probe|pattern|seq|sequence) ?)?(names?|nom|nombre)",
        r"((primer|oligo|probe|pattern|seq|sequence) ?)?id|identifier",
        r".*\bname\b.*",
        rf"({_OLIGO}|probes?)(( or| and)? probes?)?|.*\bu?id\b.*",
        r"label|assay|target|gene|.*symbol",
        r"designation|bezeichnung",
    )
]
_PAM = re.compile(r"pam( ?seq(uence)?)?")
_CONTEXT = re.compile(r"(?i)context|flank|extended|surround|\d\d ?-?mer|pam")
_GUIDE = re.compile(r"(?i)guide|spacer|(g|cr)rna")
_GENE_ID = re.compile(r".*\b(gene|transcript|entrez|ensembl|refseq|taxon)( \w+)? id")
_ASSAY = re.compile(r"(assay|amplicon|(primer |assay )?(set|pair))( name| id)?")
_TARGET = re.compile(
    r"(target|gene|target gene|gene target|locus|marker|region|virus|pathogen|organism)( name)?"
)
# Between the digits: primes and arrows in any code page, which may end in an ASCII letter.
_FROM_END_TO_END = re.compile(
    r"(?<![\d.])([35])((?:[^\w.,]|_|[^\0-~]\w?|to|prime|end){1,12})(?!\1)[35](?!\d)", re.IGNORECASE
)


class Named(NamedTuple):
    """The parts of a name such as N1-F2: the stem N1, the role forward, and the suffix 2."""

    stem: str
    role: str
    suffix: str
    is_set_off: bool  # a separator precedes the role, as in N1-F but not 515F
    is_of_scheme: bool = False  # LEFT or RIGHT, after which a suffix marks an alternative


@functools.lru_cache(1 << 10)
def title_of(cell: str) -> str:
    """Return a header's words, in lower case and without accents, units or direction."""
    cell = re.sub("(?<=[a-z])(?=I[dD]$|Name$|Set$)", " ", cell)
    return " ".join(_words(_DIRECTION.sub(" ", cell.lower())))


def is_sequence_title(cell: str) -> bool:
    return bool(_SEQUENCE.fullmatch(title_of(cell)))


def is_oligo_title(cell: str) -> bool:
    """Tell whether a header may stand above oligos."""
    title = title_of(cell)
    if is_name_title(cell) or _PAM.fullmatch(title) or len(title.split()) > 5:
        return False
    return bool(_SEQUENCE.fullmatch(title) or _MAYBE_SEQUENCE.search(title) or role_in(cell))


def name_rank(cell: str) -> int | None:
    """Return how surely a header stands above names; 0 is surest."""
    return next((rank for rank, name in enumerate(_NAMES) if name.fullmatch(title_of(cell))), None)


def is_name_title(cell: str) -> bool:
    return name_rank(cell) in (0, 1, 2) or title_of(cell).endswith(" id")


def is_id_title(cell: str) -> bool:
    return title_of(cell).endswith((" id", "uid"))


def is_gene_id(cell: str) -> bool:
    """Tell whether a header stands above a database's numbers, which make poor names."""
    return bool(_GENE_ID.fullmatch(title_of(cell)))


def is_context_title(cell: str, others: list[str]) -> bool:
    """Tell whether a header, beside the others, may stand above guides with their PAM or flanks."""
    is_target = re.search("(?i)target|site|genomic", cell) and any(map(_GUIDE.search, others))
    return bool(is_target or _CONTEXT.search(cell))


def is_assay_title(cell: str) -> bool:
    return bool(_ASSAY.fullmatch(title_of(cell)))


def detects_column(cells: list[str]) -> int | None:
    """Return the column that may say which genomes an assay should detect."""
    found = list(map(title_of, cells))
    return next((found.index(it) for it in ("target group", "target") if it in found), None)


def is_target_title(cell: str) -> bool:
    return bool(_TARGET.fullmatch(title_of(cell)))


def is_known_title(cell: str) -> bool:
    return is_oligo_title(cell) or name_rank(cell) is not None or is_assay_title(cell)


def direction_in(text: str) -> str | None:
    """Return "5" or "3", the end from which a header says that its oligos are written."""
    found = _FROM_END_TO_END.search(text)
    return found[1] if found else None


@functools.lru_cache(1 << 10)
def role_in(text: str) -> str | None:
    """Return the one role that a header, or a cell such as "Fwd primer", names."""
    words = _words(re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", text).lower())
    if {"loop", "complement"} & set(words):
        return None
    if words in (["5", "primer"], ["3", "primer"]):
        return FORWARD if words[0] == "5" else REVERSE
    if words == ["b3"]:  # LAMP's outer primers are F3 and B3
        return REVERSE
    words = [re.sub(rf"(?:{_OLIGO}|seq|sequence)?\d*$", "", word) for word in words]
    words = [word for word in words if word]
    if "internal" in words and role_in(rest := " ".join(it for it in words if it != "internal")):
        return role_in(rest)  # the inner primers of a nested PCR
    roles = {_role_of_word(word) for word in words if word != "for" or len(words) == 1}
    if "anti" in words:
        roles = {REVERSE if role == FORWARD else role for role in roles}
    if roles <= {None} and len(words) <= 2:
        roles = {_ROLE_LETTERS.get(word) for word in words}
    roles.discard(None)
    return PROBE if PROBE in roles and len(roles) < 3 else roles.pop() if len(roles) == 1 else None


def qualifier_of(header: str) -> str:
    """Return what tells a column from others of its role, as "outer" in "Outer forward primer"."""
    words = re.findall(r"[^\W\d_]+|\d+", title_of(header))
    common = rf"{_ANY_ROLE}|[frp]|anti|{_OLIGO}|seq|sequences?"
    return "_".join(it for it in words if it == "internal" or not re.fullmatch(common, it))


def is_role(text: str) -> bool:
    """Tell whether a text says no more than a role."""
    role = rf"({_KIND_OF_PROBE})?({_ANY_ROLE}|[frp])"
    return bool(re.fullmatch(rf"(?i){role} ?\d?([ _-]({_OLIGO}) ?\d?)?", text))


_ANY_ROLE = "|".join(_ROLE_WORDS.values())
_END_OF_WORD = r"(\d*[a-z]?(?:[-_. (#].*)?)"
_PLACES_OF_ROLES = [  # the surest first; the stem is as long as it can be
    rf"(.*)_(LEFT|RIGHT|PROBE){_END_OF_WORD}",
    r"(?i)(.*)[-_. ](probe)([-_. ](?:[fr]|fwd|rev|forward|reverse|(?:anti)?sense)\d*)",  # a strand
    rf"(?i)(.*)[-_. ]\(?({_ANY_ROLE}|[frp])(\d*\)?(?:[-_. ]?(?:{_OLIGO}))?)",
    rf"(?i)(.*)[-_. ]({_ANY_ROLE})(\d*(?:[-_. (#].*)?)",
    r"(?i)(.*)[-_. ]([frp])((?:\d+[a-z]?)?(?:[-_. (#].*)?)",
    rf"(?i)()({_ANY_ROLE}|[frp])(\d*(?:[-_. #].*)?)",
    r"(.*)[/|:]([FR])(\d+[a-z]+)",  # in cox/R1p, the p marks a variant and no probe
    r"(.*?)((?i:forward|reverse|fwd|rev|fw|rv|probe)|For|[FRP]|(?<=\d)[frp])(\d*(?:[_ (#].*)?)",
    r"(.*?)(Probe)([A-Z].*)",
    r"(.*[-_. /|:]|)([FR])(\d+[a-z]+|mod|deg|alt|new)",  # other variants, such as 27_Fmod
]
_FIRST_GLUED = len(_PLACES_OF_ROLES) - 3


def named_role(name: str) -> Named | None:
    if primer3 := re.fullmatch(r"PRIMER_(LEFT|RIGHT|INTERNAL)_(\d+)_SEQUENCE", name):
        return Named(f"pair_{primer3[2]}", role_in(primer3[1]) or "", "", True)
    if (quoted := re.fullmatch(r"(.+?) ?\((.+)\)", name)) and is_role(quoted[1]):
        inner = named_role(quoted[2])  # as in "Forward primer (N1-F)"
        if inner and inner.role == role_in(quoted[1]):
            return inner
    name = re.sub(f"(?i)^{_KIND_OF_PROBE}", "", name)
    if lamp := re.fullmatch(r"(?i)(?:(.*)[-_. ])?(B3|[FB]IP|L[FB]|Loop.*)", name):
        return Named(lamp[1] or "", REVERSE, "3", True) if lamp[2].upper() == "B3" else None
    for number, place in enumerate(_PLACES_OF_ROLES):
        if found := re.fullmatch(place, name):
            stem, word, suffix = found[1].rstrip("-_. |:/"), found[2].lower(), found[3]
            role = _role_of_word(word) or _ROLE_LETTERS[word]
            suffix = re.sub(f"(?i){_OLIGO}", "", suffix).strip("-_. ()")
            if not stem and not suffix.isdigit():  # the role stands first
                stem, suffix = suffix, ""
            is_scheme = found[2] in ("LEFT", "RIGHT", "PROBE") and bool(stem)
            return Named(stem, role, "" if is_scheme else suffix, number < _FIRST_GLUED, is_scheme)
    return None


def _role_of_word(word: str) -> str | None:
    return next((role for role, words in _ROLE_WORDS.items() if re.fullmatch(words, word)), None)


def _words(text: str) -> list[str]:
    letters = (
        each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each)
    )
    return re.findall(r"[^\W_]+", "".join(letters))
