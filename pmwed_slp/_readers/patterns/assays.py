"""Assays: the oligos of a pattern file, grouped by their rows, a column, or their names."""

import itertools
import re
from collections import Counter
from typing import NamedTuple

from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._oligos import Assay
from pmwed_slp._readers.patterns.reader import by_name, entries_of, no_pattern
from pmwed_slp._readers.patterns.reading import Entry, Notify, Reading, listed
from pmwed_slp._readers.patterns.titles import (
    FORWARD,
    PROBE,
    REVERSE,
    Named,
    is_role,
    named_role,
    role_in,
)

_UNNAMED = "assay"
_NO_PRIMER = "(?i)barcode|index|adapter|amplicon|product|guide|template|target|[FB]IP|loop"
_REMEDY = (
    'head the columns "forward", "reverse" and "probe", or let the names of an assay\'s oligos '
    "differ only in -F, -R and -P"
)


class _Member(NamedTuple):
    entry: Entry
    role: str | None
    suffix: str = ""  # of its name, after the role
    is_set_off: bool = True


_Group = tuple[str, list[_Member]]


def read_assays(path: Pathlike, alphabet: str, notify: Notify | None = None) -> list[Assay]:
    """Return the assays in the order of the file. A name that is used again gets #2, #3."""
    reading = Reading(alphabet, shown_name(path))
    entries = list(entries_of(reading, path))
    if not entries:
        raise no_pattern(reading)
    groups = _by_rows(reading, [entry for entry in entries if entry.row is not None])
    groups += _by_names([entry for entry in entries if entry.row is None])
    places = {id(entry): place for place, entry in enumerate(entries)}
    groups.sort(key=lambda group: min(places[id(member.entry)] for member in group[1]))
    roleless = [it.entry for _, members in groups for it in members if it.role is None]
    groups = [group for group in groups if any(member.role for member in group[1])]
    unused = listed(repr(entry.name) for entry in roleless)
    if not groups:
        raise reading.error(None, f"nothing tells the role of {unused}; {_REMEDY}")
    names = by_name(Entry(None, name or _UNNAMED, b"") for name, _ in groups)
    assays = [
        _assay(reading, name, members, unused)
        for name, (_, members) in zip(names, groups, strict=True)
    ]
    for entry in roleless:
        reading.remark("in no assay, as nothing tells its role", entry.line, repr(entry.name))
    reading.say(notify, len(entries))
    return assays


def _assay(reading: Reading, name: str, members: list[_Member], unused: str) -> Assay:
    entries = [
        entry._replace(name=f"{name}_{role}") if entry.name == name else entry
        for entry, role, *_ in members
    ]
    names = by_name(entry._replace(is_named=True) for entry in entries)
    oligos: dict[str | None, dict[str, bytes]] = {FORWARD: {}, REVERSE: {}, PROBE: {}, None: {}}
    for (oligo, letters), member in zip(names.items(), members, strict=True):
        oligos[member.role][oligo] = letters
    for role in (FORWARD, REVERSE):
        if not oligos[role]:
            others = f", and nothing tells the role of {unused}" if unused else ""
            raise reading.error(
                members[0].entry.line,
                f"the assay {name!r} has no {role} primer, only {listed(map(repr, names))}"
                f"{others}; add one, or {_REMEDY}",
            )
    return Assay(name, oligos[FORWARD], oligos[REVERSE], oligos[PROBE])


def _is_complete(members: list[_Member]) -> bool:
    return {FORWARD, REVERSE} <= {member.role for member in members}


def _by_rows(reading: Reading, entries: list[Entry]) -> list[_Group]:
    """A row is an assay. One that lacks a primer, and has no new name, adds to the row above."""
    groups: list[_Group] = []
    guessed = []
    for (_, row), cells in itertools.groupby(entries, lambda entry: (entry.line, entry.row)):
        members = [_Member(entry, _role_in_row(entry)) for entry in cells]
        first = members[0].entry
        name = first.assay or row or first.target
        if in_order := _in_usual_order(members):
            members = in_order
            guessed.append(repr(name or first.name))
        if groups and name in ("", groups[-1][0]) and not _is_complete(members):
            groups[-1][1].extend(members)
        else:
            groups.append((name or _named(first).stem, members))
    if guessed:
        for _, members in groups:  # among pairs, a lone oligo is a pair that lacks a primer
            if len(members) == 1 and members[0].role is None:
                members[0] = members[0]._replace(role=FORWARD)
        kind = "taken as forward primer, reverse primer and probe, as no header gives the roles"
        reading.remark(kind, None, f"the oligos of {listed(guessed)}")
    return groups


def _role_in_row(entry: Entry) -> str | None:
    """The header tells it, or else a name that the oligo has to itself."""
    has_own_name = not entry.name.startswith(f"{entry.row}_")
    return role_in(entry.hint) or (has_own_name and _named(entry).role) or None


def _in_usual_order(members: list[_Member]) -> list[_Member] | None:
    """Give two or three oligos their roles by place. Of three, a labelled one is the probe."""
    if any(member.role in (FORWARD, REVERSE) for member in members):
        return None
    if any(re.search(_NO_PRIMER, member.entry.hint) for member in members):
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


def _named(entry: Entry) -> Named:
    """Return what an oligo's name says; its role is "" if it says none."""
    named = named_role(entry.name) if entry.is_named else None
    return named or Named(entry.name if entry.is_named else "", "", "", True)


def _by_names(entries: list[Entry]) -> list[_Group]:
    stems: dict[str, list[_Member]] = {}
    uses = Counter(entry.name for entry in entries)
    for entry in entries:
        named, said = _named(entry), role_in(entry.hint)
        if said:  # a name that its oligos share is the assay's, even if it ends like RSV_F
            is_whole = uses[entry.name] > 1 and not is_role(entry.name)
            is_whole = is_whole or (named.role != said and not named.is_set_off)
            named = Named(entry.name, said, "", True) if is_whole else named._replace(role=said)
        member = _Member(entry, named.role or None, named.suffix, named.is_set_off)
        stems.setdefault(entry.assay or named.stem, []).append(member)
    # Names that pair with none may share a target, or differ in a position, like 515F and 806R.
    groups, loose = list[_Group](), dict[str, list[_Group]]()
    for stem, members in stems.items():
        first = members[0]
        if first.entry.assay or (stem and _is_complete(members)) or first.role is None:
            groups += _by_stem(stem, members) if first.entry.assay else _by_suffix(stem, members)
        elif not stem:
            for target, part in itertools.groupby(members, lambda member: member.entry.target):
                groups += _by_suffix(target, list(part))
        else:
            key = stem if first.is_set_off else re.sub(r"\d+[a-z]?$", "", stem).rstrip("-_. ")
            is_shared = first.entry.target not in ("", first.entry.name)
            loose.setdefault(first.entry.target if is_shared else key, []).append((stem, members))
    for key, parts in loose.items():
        members = [member for _, part in parts for member in part]
        roles = [member.role for member in members]
        is_one = roles.count(FORWARD) == roles.count(REVERSE) == 1
        groups += [(key or "/".join(it.entry.name for it in members), members)] if is_one else parts
    return groups


def _by_stem(assay: str, members: list[_Member]) -> list[_Group]:
    """What a column calls one assay may be several whole ones, such as N1 and N2."""
    parts: dict[str, list[_Member]] = {}
    for member in members:
        parts.setdefault(_named(member.entry).stem, []).append(member)
    is_several = len(parts) > 1 and all(map(_is_complete, parts.values()))
    return list(parts.items()) if is_several else [(assay, members)]


def _by_suffix(stem: str, members: list[_Member]) -> list[_Group]:
    """F1, R1, F2 and R2 are two assays. F1, F2 and R1 are one, with two forward primers."""
    parts: dict[str, list[_Member]] = {}
    for member in members:
        parts.setdefault(member.suffix, []).append(member)
    are_alternatives = any("alt" in suffix.lower() for suffix in parts)
    if len(parts) == 1 or are_alternatives or not all(map(_is_complete, parts.values())):
        return [(stem, members)]
    return [("_".join(filter(None, [stem, suffix])), part) for suffix, part in parts.items()]
