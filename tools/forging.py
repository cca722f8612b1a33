"""Index files that no build would write, but whose checksums are right.

A *rule* here is the bytes of a leaf, or (earlier rules by number, copies): a block if copies is 1,
and otherwise a run of its one child.
"""

import io
from typing import NamedTuple

import numpy as np

from pmwed_slp._alphabets import ALPHABETS
from pmwed_slp._grammar.arena import empty_grammar
from pmwed_slp._grammar.symbols import BLOCK, EMPTY, LEAF, PACKED, RUN, Rooted
from pmwed_slp._grammar.text import Text
from pmwed_slp._records import Records
from pmwed_slp._store.codec import contents_of
from pmwed_slp._store.container import FORMAT_VERSION, read_container, write_container


class Parts(NamedTuple):
    """A file's content, decompressed and free to be changed."""

    facts: dict
    columns: dict[str, bytearray]
    version: int = FORMAT_VERSION

    @classmethod
    def read(cls, path):
        container = read_container(path)
        columns = {name: bytearray(column) for name, column in container.columns().items()}
        return cls(container.facts, columns, container.version)

    def sealed(self):
        stream = io.BytesIO()
        columns = {name: bytes(column) for name, column in self.columns.items()}
        write_container(stream, self.facts, columns, version=self.version)
        return stream.getvalue()


def rules_of(grammar, roots):
    """Return the rules of a grammar up to its last root, and the roots."""
    rules, symbols = [], grammar.symbols[: roots.max(initial=EMPTY) + 1]
    for number, (length, _, first, arity, _, kind) in enumerate(symbols.tolist()):
        parts = grammar.children[first : first + arity].tolist()
        copies = length // int(symbols["length"][parts[0]]) if kind == RUN else 1
        rules.append((parts, copies) if parts else bytes(Text(grammar, number)))
    return rules, roots.tolist()


def measures(rules):
    """Return each rule's length, and each rule's level."""
    lengths, levels = [], []
    for rule in rules:
        if isinstance(rule, bytes):
            length, level = len(rule), 0
        else:
            parts, copies = rule
            length = copies * sum(lengths[part] for part in parts)
            level = max(levels[part] for part in parts) + (copies == 1)
        lengths.append(length)
        levels.append(level)
    return lengths, levels


def forged(alphabet, rules, roots):
    """Return a file of just these rules. Leaves that can be packed are."""
    lengths, levels = measures(rules)
    letters, children, rows = bytearray(), [], []
    for rule, length, level in zip(rules, lengths, levels, strict=True):
        if isinstance(rule, bytes) and not rule.strip(b"ACGT"):
            rows.append((length, 0, 4 * len(letters), 0, level, PACKED))
            codes = sum(b"ACTG".index(base) << 2 * at for at, base in enumerate(rule))
            letters += codes.to_bytes(-(-length // 4), "little")
        elif isinstance(rule, bytes):
            rows.append((length, 0, len(letters), 0, level, LEAF))
            letters += rule
        else:
            parts, copies = rule
            rows.append((length, 0, len(children), len(parts), level, RUN if copies > 1 else BLOCK))
            children += parts
    grammar = empty_grammar(len(rows), len(children), len(letters))
    grammar.symbols[:], grammar.children[:], grammar.letters[: len(letters)] = (
        rows,
        children,
        letters,
    )
    names = [f"record_{number}" for number in range(len(roots))]
    records = Records.plain(names, [0 if r == EMPTY else lengths[r] for r in roots], "forged")
    contents = contents_of(ALPHABETS[alphabet], Rooted(grammar, np.array(roots, np.int64)), records)
    return Parts(*contents).sealed()


def number(value):
    """Return the bytes of a number in a stream."""
    return [value] if value < 128 else [value & 127 | 128, *number(value >> 7)]


def spelled_out(version, names, sizes, length, **streams):
    """Return a file of one record, from streams that are spelled out by hand."""
    facts = dict(zip(("symbols", "children", "leaf_letters"), sizes, strict=True), alphabet="dna")
    columns = {f"grammar.{name}": bytes(streams.get(name, b"")) for name in names}
    records = Records.plain(["a"], [length], "sample").to_columns()
    columns |= {f"records.{name}": records[name] for name in records}
    return Parts(facts, columns, version).sealed()
