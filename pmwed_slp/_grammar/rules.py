"""Foreign grammars in and out. Importing costs one concatenation per item: O(n log N) in all."""

import numpy as np

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._arrays import Ints, Strings
from pmwed_slp._contents import Rules
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.interning import Interner
from pmwed_slp._grammar.parse import ParseScratch, splice
from pmwed_slp._grammar.strings import NOTHING, concatenate, repeat
from pmwed_slp._grammar.symbols import EMPTY, LEAF, RUN, Grammar, length_of
from pmwed_slp._grammar.text import Text
from pmwed_slp._jit.decorators import kernel


def import_rules(
    arena: Arena, rules: Rules, items_per_call: int = 1 << 12, least_garbage: int = 1 << 18
) -> Ints:
    """Return the roots of the rules' records. Fewer dead symbols than `least_garbage` may stay."""
    count, items = len(rules.first_item) - 1, len(rules.items)
    owners = np.repeat(np.arange(count), np.diff(rules.first_item))
    last_use = rules.first_item[1:] - 1
    named = np.flatnonzero(rules.items >= 0)
    np.maximum.at(last_use, rules.items[named], named)
    last_use[rules.records] = items

    # Every concatenation leaves symbols behind that nothing will use, so the work is done in an
    # arena of its own, which is compacted whenever it has doubled.
    draft, roots, progress = Arena(), np.full(count, EMPTY), np.zeros(1, np.int64)
    allowance = compact_at = max(least_garbage, count // 4)
    for start in range(0, items, items_per_call):
        if len(draft) > compact_at:
            live = np.flatnonzero((last_use >= start) & (roots != EMPTY))
            compacted = Arena()
            roots[live] = compacted.adopt(draft.grammar, roots[live])
            draft, compact_at = compacted, 2 * len(compacted) + allowance
        draft.make(_add_items, rules, owners, roots, progress, min(start + items_per_call, items))
    return arena.adopt(draft.grammar, roots[rules.records])


@kernel
def _add_items(
    interner: Interner,
    scratch: ParseScratch,
    rules: Rules,
    owners: Ints,
    roots: Ints,
    progress: Ints,
    stop: int,
) -> None:
    for at in range(progress[0], stop):
        item, copies, root = rules.items[at], rules.counts[at], roots[owners[at]]
        if item >= 0:
            root = concatenate(
                interner, scratch, root, repeat(interner, scratch, roots[item], copies)
            )
        else:
            offsets = rules.literals.offsets
            letters = rules.literals.data[offsets[~item] : offsets[~item + 1]]
            if copies == 1:
                so_far = (root, length_of(interner.grammar, root))
                root = splice(interner, scratch, so_far, letters, NOTHING)
            else:
                literal = splice(interner, scratch, NOTHING, letters, NOTHING)
                root = concatenate(
                    interner, scratch, root, repeat(interner, scratch, literal, copies)
                )
        roots[owners[at]], progress[0] = root, at + 1


def export_rules(grammar: Grammar, roots: Ints) -> Rules:
    """Return one rule per symbol that the roots reach, and a last one for the empty string."""
    arena = Arena()
    roots = arena.adopt(grammar, roots)
    symbols, children, letters = arena.used_parts()
    is_leaf = symbols["kind"] == LEAF
    first_item = np.concatenate([[0], np.cumsum(np.append(np.maximum(symbols["arity"], 1), 1))])
    names_literal = np.zeros(first_item[-1], bool)
    names_literal[first_item[:-1][np.append(is_leaf, True)]] = True

    items, counts = np.empty(first_item[-1], np.int64), np.ones(first_item[-1], np.int64)
    items[names_literal] = ~np.arange(np.count_nonzero(names_literal))
    items[~names_literal] = children
    runs = np.flatnonzero(symbols["kind"] == RUN)
    bases = items[first_item[runs]]
    counts[first_item[runs]] = symbols["length"][runs] // symbols["length"][bases]
    offsets = np.append(symbols["first"][is_leaf], [len(letters)] * 2)
    records = np.where(roots == EMPTY, len(symbols), roots)
    return Rules(first_item, items, counts, Strings(letters, offsets), records)


def rules_of(text: Text) -> Rules:
    return export_rules(text.grammar, np.array([text.root]))


def translated(rules: Rules, table: bytes) -> Rules:
    """Return rules for the same strings with each letter replaced, as by bytes.translate."""
    data, offsets = rules.literals
    return rules._replace(literals=Strings(np.frombuffer(table, np.uint8)[data], offsets))


def reverse_complemented(rules: Rules) -> Rules:
    """Return rules for the other strands of the same strings."""
    owners = np.repeat(np.arange(len(rules.first_item) - 1), np.diff(rules.first_item))
    order = rules.first_item[owners] + rules.first_item[owners + 1] - 1 - np.arange(len(owners))
    data, offsets = translated(rules, COMPLEMENT).literals
    items = rules.items[order]
    items = np.where(items < 0, ~(len(offsets) - 2 - ~items), items)
    literals = Strings(data[::-1].copy(), len(data) - offsets[::-1])
    return Rules(rules.first_item, items, rules.counts[order], literals, rules.records)
