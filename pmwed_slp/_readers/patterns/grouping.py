"""Group oligos that each have a row of their own into assays: by name, or else by order."""

import itertools
import re
from typing import NamedTuple

from pmwed_slp._readers.patterns.reading import Entry, Reading
from pmwed_slp._readers.patterns.titles import (
    FORWARD,
    PROBE,
    REVERSE,
    Named,
    is_role,
    named_role,
    role_in,
)

_AMBIGUOUS_ENDING = re.compile(r"(?i)(.+)[-_. ](A?S|TM|TP|Taq|Pro|FAM|MGB)(\d*)")


class Member(NamedTuple):
    entry: Entry
    role: str | None
    suffix: str = ""  # what its name or header says besides the assay and the role
    is_set_off: bool = True  # a separator precedes the role in its name, as in N1-F but not 515F


Group = tuple[str, list[Member]]


def is_complete(members: list[Member]) -> bool:
    return {FORWARD, REVERSE} <= {member.role for member in members}


def parse_name(entry: Entry) -> Named:
    """Return what an oligo's name says; its role is "" if it says none."""
    found = named_role(entry.name) if entry.is_named else None
    return found or Named(entry.name if entry.is_named else "", "", "", True)


def are_alternatives(members: list[Member]) -> bool:
    """Tell whether the names say that several oligos of one role serve one assay."""
    return any(parse_name(it.entry).is_of_scheme or "alt" in it.suffix.lower() for it in members)


def by_names(reading: Reading, entries: list[Entry]) -> list[Group]:
    stems: dict[str, list[Member]] = {}
    stem, spellings = "", dict[str, str]()
    for entry, name in zip(entries, _with_roles(entries), strict=True):
        name = name._replace(stem=spellings.setdefault(_normalized(name.stem), name.stem))
        # In "GAPDH F", "R" the second line goes on with the first.
        goes_on = (
            stem
            and name.role
            and not name.stem
            and all(
                it.role != name.role and it.entry.heading == entry.heading for it in stems[stem]
            )
        )
        stem = entry.assay or (stem if goes_on else name.stem)
        member = Member(entry, name.role or None, name.suffix, name.is_set_off)
        stems.setdefault(stem, []).append(member)
    # Names that pair with none may share a target, or differ in a position, like 515F and 806R.
    groups, loose = list[Group](), dict[str, list[Group]]()
    for stem, members in stems.items():
        first = members[0]
        if first.entry.assay:
            groups += _by_stem(stem, members)
        elif not stem:
            for target, part in itertools.groupby(members, lambda it: _target(it.entry)):
                groups += _by_suffix(reading, target, list(part))
        elif is_complete(members) or first.role is None:
            groups += _by_suffix(reading, stem, members)
        else:
            key = stem if first.is_set_off else re.sub(r"\d+[a-z]?$", "", stem).rstrip("-_. ")
            is_shared = first.entry.target not in ("", first.entry.name)
            loose.setdefault(first.entry.target if is_shared else key, []).append((stem, members))
    for key, parts in loose.items():
        members = [member for _, part in parts for member in part]
        roles = [member.role for member in members]
        is_one = roles.count(FORWARD) == roles.count(REVERSE) == 1
        groups += [(key or primer_names(members), members)] if is_one else parts
    return _by_order(reading, groups, entries)


def split_by_suffix(stem: str, members: list[Member]) -> list[Group]:
    """Return an assay for each suffix, if there are several and each has both its primers."""
    parts: dict[str, list[Member]] = {}
    for member in members:
        parts.setdefault(member.suffix, []).append(member)
    if len(parts) == 1 or not all(map(is_complete, parts.values())):
        return []
    return [("_".join(filter(None, [stem, suffix])), part) for suffix, part in parts.items()]


def _by_suffix(reading: Reading, stem: str, members: list[Member]) -> list[Group]:
    """F1, R1, F2 and R2 are two assays. F1, F2 and R1 are one, with two forward primers."""
    if are_alternatives(members):
        return [(stem, members)]
    if parts := split_by_suffix(stem, members):
        return parts
    runs, is_repeated = _runs(members), len({member.suffix for member in members}) == 1
    are_alike = is_repeated or len({tuple(it.role for it in run) for run in runs}) == 1
    if len(runs) == 1 or not are_alike or not is_complete(runs[-1]):
        return [(stem, members)]
    groups = [(stem if is_repeated else primer_names(run), run) for run in runs]
    for _, run in groups:
        _remark_on_order(reading, run)
    return groups


def _with_roles(entries: list[Entry]) -> list[Named]:
    """Combine the role in each name with the one in a column of roles or a FASTA description."""
    names = _with_roles_from_endings(list(map(parse_name, entries)))
    beside: dict[str, set[str | None]] = {}
    for entry in entries:
        beside.setdefault(entry.name, set()).add(role_in(entry.hint))
    with_primers = {name.stem for name in names if name.role in (FORWARD, REVERSE)}
    for at, (entry, name) in enumerate(zip(entries, names, strict=True)):
        if not (said := role_in(entry.hint)):
            continue
        # A name that several roles share is the assay's, even if it ends like RSV_F.
        is_whole = len(beside[entry.name]) > 1 and not is_role(entry.name)
        if not is_whole and name.role == PROBE and name.stem in with_primers:
            continue  # "sense" beside a probe is its strand
        is_whole = is_whole or (name.role != said and not name.is_set_off)
        names[at] = Named(entry.name, said, "", True) if is_whole else name._replace(role=said)
    return names


def _with_roles_from_endings(names: list[Named]) -> list[Named]:
    """Read endings such as -S, -AS and -TM as roles only if related names confirm them."""
    found = [None if name.role else _AMBIGUOUS_ENDING.fullmatch(name.stem) for name in names]
    endings = {(it[1], it[2].upper()) for it in found if it}
    with_primers = {name.stem for name in names if name.role == FORWARD}
    for at, ending in enumerate(found):
        if ending is None:
            continue
        stem, role = ending[1], {"S": FORWARD, "AS": REVERSE}.get(ending[2].upper(), PROBE)
        if {(stem, "S"), (stem, "AS")} <= endings or (role == PROBE and stem in with_primers):
            names[at] = Named(stem, role, ending[3], True)
    return names


def _normalized(stem: str) -> str:
    """RdRp_N1 and RdRP-N1 are one stem."""
    return re.sub("[-_ ]+", " ", stem.casefold())


def _target(entry: Entry) -> str:
    return entry.heading if not entry.target or is_role(entry.target) else entry.target


def _by_stem(assay: str, members: list[Member]) -> list[Group]:
    """Split what a column calls one assay if its names give several pairs, such as N1 and N2."""
    parts: dict[str, list[Member]] = {}
    for member in members:
        parts.setdefault(parse_name(member.entry).stem, []).append(member)
    is_several = len(parts) > 1 and all(map(is_complete, parts.values()))
    return list(parts.items()) if is_several else [(assay, members)]


def _runs(members: list[Member]) -> list[list[Member]]:
    """Split F, R, F, R into assays: one ends when it has both primers and its first role recurs."""
    runs = [members[:1]]
    for member in members[1:]:
        if member.role == runs[-1][0].role != runs[-1][-1].role and is_complete(runs[-1]):
            runs.append([])
        runs[-1].append(member)
    return runs


def _by_order(reading: Reading, groups: list[Group], entries: list[Entry]) -> list[Group]:
    """Pair the primers that names have left over, where a reverse one follows a forward one.

    N1-F above N2-R may be two broken assays, so such names pair only beside assays that are whole.
    """
    has_whole = any(is_complete(members) for _, members in groups)
    free = {
        id(member.entry): member
        for _, members in groups
        for member in members
        if not is_complete(members) and not member.entry.assay
        if _has_unrelated_name(member.entry) or (has_whole and len(members) == 1)
    }
    primers = [free.get(id(entry)) for entry in entries]
    pairs = []
    for above, below in itertools.pairwise(it for it in primers if not (it and it.role == PROBE)):
        if above and below and (above.role, below.role) == (FORWARD, REVERSE):
            pairs.append([above, below])
            _remark_on_order(reading, pairs[-1])
    joined = {id(member.entry) for pair in pairs for member in pair}
    rest = [(name, [it for it in part if id(it.entry) not in joined]) for name, part in groups]
    return [group for group in rest if group[1]] + [(_name_of(pair), pair) for pair in pairs]


def _has_unrelated_name(entry: Entry) -> bool:
    """Tell whether a name gives positions, or leaves the role to a column."""
    name = parse_name(entry)
    if name.stem.isdigit() or re.search(r"\d\d-\d\d", name.stem):
        return True
    return bool(role_in(entry.hint) and not (name.role and name.is_set_off))


def _name_of(pair: list[Member]) -> str:
    first, second = (member.entry.target for member in pair)
    return first if first and first == second else primer_names(pair)


def with_stray_probes(reading: Reading, groups: list[Group], entries: list[Entry]) -> list[Group]:
    """Give a probe whose name fits no primers to the pair just above it, if that has none."""
    whole = [group for group in groups if is_complete(group[1])]
    if not whole:
        return groups
    assay_of = {id(member.entry): group for group in whole for member in group[1]}
    above = {id(entry): assay_of.get(id(other)) for other, entry in itertools.pairwise(entries)}
    kept = []
    for group in groups:
        if not all(map(_may_be_stray_probe, group[1])):
            kept.append(group)
            continue
        for member in group[1]:
            entry, assay = member.entry, above.get(id(member.entry))
            if assay and all(it.role != PROBE for it in assay[1]):
                assay[1].append(member._replace(role=PROBE))
                kind = "taken as the probe of the primers above it"
            else:
                kind = "in no assay, as no primers share its name"
            reading.remark(kind, entry.line, repr(entry.name))
    return kept


def _may_be_stray_probe(member: Member) -> bool:
    is_probe = member.role == PROBE or (member.role is None and member.entry.is_labelled)
    return is_probe and member.entry.row is None and not member.entry.assay


def primer_names(members: list[Member]) -> str:
    return "/".join(dict.fromkeys(it.entry.name for it in members if it.role != PROBE))


def _remark_on_order(reading: Reading, members: list[Member]) -> None:
    kind = "paired by their order, as their names do not tell"
    reading.remark(kind, members[0].entry.line, repr(primer_names(members)))
