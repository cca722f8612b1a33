"""Assays: the oligos of a pattern file, grouped by their rows, a column, or their names."""

import itertools
import re
from collections.abc import Iterator

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._oligos import Assay
from pmwed_slp._readers.patterns.classifying import means_empty
from pmwed_slp._readers.patterns.grouping import (
    Group,
    Member,
    are_alternatives,
    by_names,
    is_complete,
    parse_name,
    primer_names,
    split_by_suffix,
    with_stray_probes,
)
from pmwed_slp._readers.patterns.reader import entries_of, no_pattern
from pmwed_slp._readers.patterns.reading import (
    NO_OPTIONS,
    Entry,
    Notify,
    Reading,
    SheetOptions,
    listed,
    numbered,
)
from pmwed_slp._readers.patterns.titles import (
    FORWARD,
    PROBE,
    REVERSE,
    qualifier_of,
    role_in,
    title_of,
)

_UNNAMED = "assay"
_NO_PRIMER = (
    "(?i)barcode|index|^i[57]$|adapter|amplicon|product|template|target|[FB]IP|loop|allele"
    "|guide|spacer|rna(?![a-z])"
)
_NO_ASSAY = r"(?i)(barcode|linker|adapter)s?"  # as the name of a row
_REMEDY = (
    'head the columns "forward", "reverse" and "probe", or let the names of an assay\'s oligos '
    "differ only in -F, -R and -P, or choose the columns in that order with --column"
)


def read_assays(
    path: Pathlike,
    alphabet: Alphabet,
    notify: Notify | None = None,
    inform: Notify | None = None,
    *,
    sheet: SheetOptions = NO_OPTIONS,
) -> list[Assay]:
    """Return the assays in the order of the file. A name that is used again gets #2, #3."""
    return read_assays_and_targets(path, alphabet, notify, inform, sheet)[0]


def read_assays_and_targets(
    path: Pathlike,
    alphabet: Alphabet,
    notify: Notify | None,
    inform: Notify | None,
    sheet: SheetOptions,
) -> tuple[list[Assay], dict[str, str]]:
    """Also return by name the assays' cells under "target" or "target_group", where filled."""
    reading = Reading(alphabet, shown_name(path), sheet)
    entries = _with_tags_marked(list(entries_of(reading, path)))
    if barcodes := [repr(entry.name) for entry in entries if entry.is_barcode]:
        reading.remark("in no assay, as it is a barcode or a linker", None, listed(barcodes))
        entries = [entry for entry in entries if not entry.is_barcode]
    if not entries:
        raise no_pattern(reading)
    if _are_lists_side_by_side(entries):
        entries = [entry._replace(row=None) for entry in entries]
    groups = _by_rows(reading, [entry for entry in entries if entry.row is not None])
    groups += by_names(reading, [entry for entry in entries if entry.row is None])
    groups = with_stray_probes(reading, groups, entries)
    groups = [part for group in groups for part in _by_chromosome(reading, *group)]
    places = {id(entry): place for place, entry in enumerate(entries)}
    groups.sort(key=lambda group: min(places[id(member.entry)] for member in group[1]))
    roleless = [it.entry for _, members in groups for it in members if it.role is None]
    groups = [group for group in groups if any(member.role for member in group[1])]
    unused = listed(repr(entry.name) for entry in roleless)
    if not groups:
        raise reading.error(None, f"nothing tells the role of {unused}; {_REMEDY}")
    names = numbered([name or _UNNAMED for name, _ in groups])
    assays = [
        _assay(reading, name, members, unused)
        for name, (_, members) in zip(names, groups, strict=True)
    ]
    for entry in roleless:
        reading.remark("in no assay, as nothing tells its role", entry.line, repr(entry.name))
    reading.say(notify, len(entries), inform)
    cells = (dict.fromkeys(it.entry.detects for it in members) for _, members in groups)
    targets = {name: "; ".join(filter(None, own)) for name, own in zip(names, cells, strict=True)}
    return assays, {name: cell for name, cell in targets.items() if not means_empty(cell, alphabet)}


def _with_tags_marked(entries: list[Entry]) -> list[Entry]:
    """Beside columns of primers, those headed like "forward tag" are no second pair of primers."""
    headers = {entry.hint for entry in entries if entry.row is not None}
    tags = {header for header in headers if role_in(header) and _is_tag_title(header)}
    if not tags or not {FORWARD, REVERSE} <= set(map(role_in, headers - tags)):
        return entries
    return [entry._replace(is_barcode=True) if entry.hint in tags else entry for entry in entries]


def _is_tag_title(header: str) -> bool:
    words = set(title_of(header).split())
    return bool(words & {"tag", "barcode", "index"}) and not words & {"primer", "oligo", "with"}


def _assay(reading: Reading, name: str, members: list[Member], unused: str) -> Assay:
    members = _with_labelled_probe(reading, members)
    names = numbered(
        [f"{name}_{it.role}" if it.entry.name == name else it.entry.name for it in members]
    )
    oligos: dict[str | None, dict[str, bytes]] = {FORWARD: {}, REVERSE: {}, PROBE: {}, None: {}}
    for oligo, member in zip(names, members, strict=True):
        oligos[member.role][oligo] = member.entry.letters
    for role in (FORWARD, REVERSE):
        if not oligos[role]:
            others = f", and nothing tells the role of {unused}" if unused else ""
            others += "".join(f"; {it}" for it in reading.messages() if it.startswith("passed"))
            raise reading.error(
                members[0].entry.line,
                f"the assay {name!r} has no {role} primer, only {listed(map(repr, names))}"
                f"{others}; add one, or {_REMEDY}",
            )
    if len(oligos[FORWARD]) + len(oligos[REVERSE]) > 2 and not are_alternatives(members):
        kind = "taken as one assay, in which any forward primer may pair with any reverse primer"
        reading.remark(kind, members[0].entry.line, listed([*oligos[FORWARD], *oligos[REVERSE]]))
    return Assay(name, oligos[FORWARD], oligos[REVERSE], oligos[PROBE])


def _by_chromosome(reading: Reading, name: str, members: list[Member]) -> list[Group]:
    """A scheme may number the amplicons of each chromosome from 1, so that their names repeat."""
    chromosomes = dict.fromkeys(member.entry.chromosome for member in members)
    if len(chromosomes) == 1:
        return [(name, members)]
    parts = split_by_suffix(name, [it._replace(suffix=it.entry.chromosome) for it in members])
    if not parts:
        kind = "taken as one assay, though its oligos lie on several chromosomes"
        reading.remark(kind, members[0].entry.line, f"{name!r} on {listed(chromosomes)}")
    return parts or [(name, members)]


def _with_labelled_probe(reading: Reading, members: list[Member]) -> list[Member]:
    """Beside two plain primers, one labelled oligo is the probe, whatever its strand."""
    labelled = [member for member in members if member.entry.is_labelled]
    plain = [member for member in members if not member.entry.is_labelled]
    if len(labelled) != 1 or not is_complete(plain) or any(it.role == PROBE for it in members):
        return members
    entry = labelled[0].entry
    if entry.row is not None or parse_name(entry).role:
        return members
    reading.remark("taken as the probe, as it alone is labelled", entry.line, repr(entry.name))
    return [*plain, labelled[0]._replace(role=PROBE)]


def _rows(entries: list[Entry]) -> Iterator[list[Member]]:
    for _, cells in itertools.groupby(entries, lambda entry: (entry.line, entry.row)):
        yield [Member(entry, _role_in_row(entry), qualifier_of(entry.hint)) for entry in cells]


def _are_lists_side_by_side(entries: list[Entry]) -> bool:
    """Tell whether the columns are separate lists: by their names, a row's oligos are no pair."""
    rows = _rows([entry for entry in entries if entry.row is not None])
    return any(
        len(row) > 1
        and not is_complete(row)
        and all(it.role and not role_in(it.entry.hint) for it in row)
        for row in rows
    )


def _by_rows(reading: Reading, entries: list[Entry]) -> list[Group]:
    """A row is an assay. One that lacks a primer, and has no new name, adds to the row above."""
    groups: list[Group] = []
    guessed = []
    for members in _rows(entries):
        first = members[0].entry
        name = first.assay or first.row or first.target
        if in_order := _in_usual_order(members):
            members = in_order
            guessed.append(repr(name or first.name))
        if groups and name in ("", groups[-1][0]) and not is_complete(members):
            groups[-1][1].extend(members)
        else:
            stem = parse_name(first).stem  # for 27F this is "27", a position and no name
            groups.append((name or (primer_names(members) if stem.isdigit() else stem), members))
    if guessed:
        for _, members in groups:  # among pairs, a lone oligo is a pair that lacks a primer
            if len(members) == 1 and members[0].role is None:
                members[0] = members[0]._replace(role=FORWARD)
        kind = "taken as forward primer, reverse primer and probe, as no header gives the roles"
        reading.remark(kind, None, f"the oligos of {listed(guessed)}")
    return [part for name, members in groups for part in _by_headers(name, members)]


def _by_headers(name: str, members: list[Member]) -> list[Group]:
    """The outer and the inner primers of a row are two assays."""
    parts = split_by_suffix(name, [member for member in members if member.role])
    if not parts or are_alternatives(members):
        return [(name, members)]
    return [*parts, *((name, [member]) for member in members if not member.role)]


def _role_in_row(entry: Entry) -> str | None:
    """Take the role from the column's header, or else from the oligo's own name."""
    has_own_name = not entry.name.startswith(f"{entry.row}_")
    return role_in(entry.hint) or (has_own_name and parse_name(entry).role) or None


def _in_usual_order(members: list[Member]) -> list[Member] | None:
    """Give two or three oligos their roles by place. Of three, a labelled one is the probe."""
    if any(member.role in (FORWARD, REVERSE) for member in members):
        return None
    if any(re.search(_NO_PRIMER, member.entry.hint) for member in members):
        return None
    if re.fullmatch(_NO_ASSAY, members[0].entry.row or ""):
        return None
    probes = [member for member in members if member.role == PROBE]
    if not probes and len(members) == 3:
        labelled = [member for member in members if member.entry.is_labelled]
        probes = labelled if len(labelled) == 1 else members[2:]
    primers = [member for member in members if not any(member is probe for probe in probes)]
    if len(primers) != 2:
        return None
    roles = [FORWARD, REVERSE, *[PROBE] * len(probes)]
    return [it._replace(role=role) for it, role in zip(primers + probes, roles, strict=True)]
