"""Which columns of a table hold oligos, and which their names, roles and assays.

The cells decide where the oligos are. Headers matter only for short patterns and for names.
"""

import re
from typing import NamedTuple

from pmwed_slp._alphabets import COMPLEMENT, DNA, PROTEIN, Alphabet, reverse_complement
from pmwed_slp._files.cells import Row
from pmwed_slp._readers.patterns import titles
from pmwed_slp._readers.patterns.classifying import (
    TAG_PAIR,
    TextKind,
    classify,
    holds_oligo,
    is_oligo,
    letters_in,
    means_empty,
)
from pmwed_slp._readers.patterns.reading import Reading
from pmwed_slp._readers.patterns.refusals import backwards_error

_SAMPLE_CELLS = 300


class Columns(NamedTuple):
    oligos: list[int]
    skipped: list[int]  # they look like oligos but are not searched; a remark says so
    long: list[int]  # those of `oligos` that hold mostly whole oligos
    name: int | None
    own_names: dict[int, int]  # for a column of oligos, as "forward name" is for "forward"
    role: int | None
    assay: int | None
    target: int | None
    are_chosen: bool  # then no other column is looked at for oligos
    roles: dict[int, str]  # of chosen columns whose headers name none


def guess_columns(
    reading: Reading, header: Row, body: list[Row], chosen: list[int], name: int | None
) -> Columns:
    """Guess whatever is not chosen. `header` has no cells where the table has none."""
    alphabet, cells = reading.alphabet, {}
    for at in range(max(len(row.cells) for row in body)):
        filled = [cell for row in body if not means_empty(cell := row.cell(at), alphabet)]
        if filled and (at != name or at in chosen):
            cells[at] = filled[:: 1 + len(filled) // _SAMPLE_CELLS]
    long = [at for at in cells if 2 * _whole_oligos(cells[at], alphabet) >= len(cells[at])]
    short = [at for at in cells if at not in long and _mostly_short(cells[at], alphabet)]
    if chosen:
        oligos, skipped = chosen, [at for at in long if at not in chosen and alphabet.is_nucleic]
    else:
        if header.cells:
            oligos = _under_header(header, cells, long, short, alphabet)
        else:
            oligos = _without_header(cells, long, short, alphabet)
        skipped = [at for at in oligos if _is_derived(header, body, at, oligos, alphabet)]
        if tags := [at for at in oligos if all(map(TAG_PAIR.fullmatch, cells[at]))]:
            skipped += tags if tags != oligos else []
        oligos = [at for at in oligos if at not in skipped]
    for at in oligos:
        if titles.direction_in(header.cell(at)) == "3":
            raise backwards_error(reading, header.line, header.cell(at))
    # NA is also a gene, so a column of such words may yet hold the names.
    filled_at = sorted({at for row in body for at, cell in enumerate(row.cells) if cell})
    others = [at for at in filled_at if at not in oligos + skipped]
    data = [
        row
        for row in body[:_SAMPLE_CELLS]
        if any(classify(row.cell(at), alphabet) for at in oligos)
    ]
    beside = {at: [row.cell(at) for row in data] for at in others}
    role = next((at for at in others if _holds_roles(header.cell(at), beside[at])), None)
    own_names = _own_names(header, oligos, others)
    free = {at: beside[at] for at in others if at not in own_names.values()}
    if name is None:
        name = _name_column(header, free, oligos, role)
    else:
        own_names = {}
    assay = next((at for at in others if titles.is_assay_title(header.cell(at))), None)
    target = next((at for at in others if titles.is_target_title(header.cell(at))), None)
    if chosen:
        roles = _roles_in_order(header, chosen) if reading.options.columns and not own_names else {}
        if roles and role is not None and len(set(beside[role])) < 2:
            role = None  # a column of only F is a flag
        return Columns(oligos, [], long, name, own_names, role, assay, target, True, roles)
    if alphabet.is_nucleic:
        skipped += [at for at in short if at in others and at != name and len(cells[at][0]) > 5]
    for at in skipped:
        text = f"the column {shown_column(header, at)}, with {cells[at][0][:60]!r}"
        reading.remark("not searched without --column, though it looks like an oligo", None, text)
    for at in others:
        is_used = at in (name, role, *own_names.values(), *skipped)
        if not is_used and titles.is_role(header.cell(at)):
            for cell in dict.fromkeys(it for it in cells.get(at, []) if any(map(str.isalpha, it))):
                reading.passed_over(None, f"{header.cell(at)}: {cell}")
    return Columns(oligos, skipped, long, name, own_names, role, assay, target, False, {})


def _roles_in_order(header: Row, chosen: list[int]) -> dict[int, str]:
    """Give the roles that no header names to the other columns: forward, reverse, probe."""
    stated = {at: titles.role_in(header.cell(at)) for at in chosen}
    free = [
        it for it in (titles.FORWARD, titles.REVERSE, titles.PROBE) if it not in stated.values()
    ]
    untitled = [at for at in chosen if not stated[at]]
    return dict(zip(untitled, free, strict=False)) if len(chosen) > 1 else {}


def shown_column(header: Row, at: int) -> str:
    return repr(" ".join(header.cell(at).split())) if header.cell(at) else str(at + 1)


def _whole_oligos(cells: list[str], alphabet: Alphabet) -> int:
    """Count the cells that are oligos, well spelt or not, rather than prose that quotes one."""
    return sum(
        is_oligo(cell, alphabet) or (holds_oligo(cell, alphabet) and not _is_prose(cell, alphabet))
        for cell in cells
    )


def _is_prose(cell: str, alphabet: Alphabet) -> bool:
    words = [word.strip(".,;:()") for word in cell.split()]
    words = [word for word in words if word.isalpha() and not word.isupper()]
    return any(letters_in(word, alphabet) is None and not _is_tag(word) for word in words)


def _is_tag(word: str) -> bool:
    return titles.is_role(word) or titles.is_oligo_title(word) or holds_oligo(word, DNA)


def _mostly_short(cells: list[str], alphabet: Alphabet) -> bool:
    found = [classify(cell, alphabet) for cell in cells]
    return 2 * sum(map(bool, found)) > len(cells) and max(found) >= TextKind.SHORT


def _under_header(
    header: Row, cells: dict[int, list[str]], long: list[int], short: list[int], alphabet: Alphabet
) -> list[int]:
    exact = [at for at in cells if titles.is_sequence_title(header.cell(at))]
    if alphabet.is_text:
        return exact
    hinted = [at for at in cells if titles.is_oligo_title(header.cell(at))]
    names = [at for at in cells if titles.is_name_title(header.cell(at))]
    if alphabet is PROTEIN and (exact or hinted):  # words in capitals prove little
        long = [at for at in long if at in hinted or titles.name_rank(header.cell(at)) is None]
    found = {at for at in long if at not in names}
    for at in hinted:
        best = max(classify(cell, alphabet) for cell in cells[at])
        is_name = titles.name_rank(header.cell(at)) is not None and bool({*long, *exact} - {at})
        if best == TextKind.OLIGO or (at in short and not is_name) or (best and at in exact):
            found.add(at)
    unnamed = [at for at in short if at not in names]
    return sorted(found) or exact or long or unnamed[-1:]


def _without_header(
    cells: dict[int, list[str]], long: list[int], short: list[int], alphabet: Alphabet
) -> list[int]:
    if len(cells) == 1:
        return list(cells)
    if alphabet.is_nucleic and long:
        return long
    if alphabet.is_nucleic and short and min(cells) not in short:
        return short
    return long + short if len(long + short) == 1 else []


def _is_derived(
    header: Row, body: list[Row], at: int, oligos: list[int], alphabet: Alphabet
) -> bool:
    """Tell whether a column is another one reversed, complemented or flanked, and is headed so."""
    title = header.cell(at)
    is_context = titles.is_context_title(title, [header.cell(it) for it in oligos if it != at])
    is_backwards = titles.direction_in(title) == "3"
    if not alphabet.is_nucleic or not (
        is_context or is_backwards or "compl" in title.lower() or title.upper() == "RC"
    ):
        return False

    def letters(row: Row, column: int) -> bytes:
        return alphabet.fold(letters_in(row.cell(column), alphabet) or "")

    def follows(row: Row, other: int) -> bool:
        own, theirs = letters(row, at), letters(row, other)
        if is_context and len(own) > len(theirs) > 0:
            return theirs in own or reverse_complement(theirs) in own
        return own in (b"", theirs[::-1], *(theirs.translate(COMPLEMENT)[::s] for s in (1, -1)))

    return any(
        all(follows(row, other) for row in body[: _SAMPLE_CELLS if is_context else None])
        for other in oligos
        if other != at
    )


def _holds_roles(title: str, cells: list[str]) -> bool:
    cells = [cell for cell in cells if cell]
    if all(re.fullmatch(r"\w\d+", cell) for cell in cells) and len({it[0] for it in cells}) < 2:
        return False  # the pools P1 and P2, or the wells F1 and F2
    is_titled = titles.title_of(title).endswith(("direction", "orientation", "type", "role"))
    is_mostly = 2 * sum(map(titles.is_role, cells)) > len(cells)
    return is_mostly or (is_titled and any(map(titles.role_in, cells)))


def _own_names(header: Row, oligos: list[int], others: list[int]) -> dict[int, int]:
    """Pair each column of oligos with a column of names just before it, if all have one."""
    pairs = {
        at: at - 1
        for at in oligos
        if at - 1 in others
        and (titles.is_name_title(header.cell(at - 1)) or titles.role_in(header.cell(at - 1)))
    }
    return pairs if len(pairs) == len(oligos) > 1 else {}


def _name_column(
    header: Row, cells: dict[int, list[str]], oligos: list[int], role: int | None
) -> int | None:
    """`cells` are those beside oligos, in the columns that may hold names."""
    others = list(cells)
    with_roles = [
        at for at in others if len(oligos) == 1 and at != role and _names_tell_roles(cells[at])
    ]
    if not header.cells:
        return next(iter(with_roles or others), None)
    if any(titles.role_in(header.cell(at)) for at in oligos) and len(oligos) > 1:
        others = [at for at in others if not titles.role_in(header.cell(at))]
    ranks = {at: rank for at in others if (rank := titles.name_rank(header.cell(at))) is not None}
    if any(titles.title_of(header.cell(at)).endswith("symbol") for at in ranks):
        ranks = {at: rank for at, rank in ranks.items() if not titles.is_gene_id(header.cell(at))}
    if with_roles and 0 not in ranks.values():
        return min(
            (at for at in with_roles if at in ranks), key=ranks.__getitem__, default=with_roles[0]
        )
    if ranks:
        best = min(ranks, key=ranks.__getitem__)
        if ranks[best] == 0 or role is not None or _are_distinct(cells[best]):
            return best
        ids = [
            at for at in ranks if _are_distinct(cells[at]) and titles.is_id_title(header.cell(at))
        ]
        return ids[0] if ids else best  # a guide's id rather than its gene's
    sets = [at for at in others if titles.is_assay_title(header.cell(at))]
    rest = [at for at in others if at != role] or others
    if sets or len(rest) == 1:
        return (sets or rest)[0]
    has_sequence = any(titles.is_sequence_title(header.cell(at)) for at in oligos)
    if has_sequence:  # then only words that tell oligos, or pairs of them, apart
        rest = [at for at in rest if at != role and _are_names(cells[at], role is not None)]
    return rest[0] if rest and oligos and rest[0] < oligos[0] else None


def _names_tell_roles(cells: list[str]) -> bool:
    """Tell whether most cells are names such as N1-F and N1-R."""
    found = [it for cell in cells if (it := titles.named_role(cell)) and it.stem]
    return 2 * len(found) > len(cells) and {titles.FORWARD, titles.REVERSE} <= {
        it.role for it in found
    }


def _are_distinct(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _are_names(cells: list[str], are_shared: bool) -> bool:
    filled = [cell for cell in cells if cell]
    are_words = all(any(map(str.isalpha, cell)) for cell in filled)
    return are_words and (len(set(filled)) > 1 if are_shared else _are_distinct(cells))
