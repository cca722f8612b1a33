"""The builder against the plain parse, rules in and out, and the proof of a parse."""

import random
from itertools import pairwise

import numpy as np
import pytest
from plain_parse import content, hash_of, parse
from strings import collection, hard_text, random_text

import pmwed_slp as pw
from pmwed_slp._alphabets import COMPLEMENT, DNA
from pmwed_slp._arrays import Strings, letters_of
from pmwed_slp._collection.collection import Collection
from pmwed_slp._contents import Letters, Rules
from pmwed_slp._grammar.arena import Arena, lengthened
from pmwed_slp._grammar.builder import StreamBuilder
from pmwed_slp._grammar.check import has_standard_parse
from pmwed_slp._grammar.rules import export_rules, import_rules, reverse_complemented
from pmwed_slp._grammar.symbols import SYMBOL, Grammar
from pmwed_slp._grammar.text import Text


@pytest.mark.parametrize("seed", range(25))
def test_the_parse_is_the_plain_one_however_letters_arrive(seed):
    rng = random.Random(seed)
    texts = [text.encode() for text in collection(rng, rng.choice([30, 45, 3000]), 3).values()]
    letters, offsets = Strings.of([*texts, b""])
    builder, ends, done = StreamBuilder(arena := Arena()), offsets[1:], -1
    for start, end in pairwise(
        [0, *sorted(rng.choices(range(len(letters) + 1), k=30)), len(letters)]
    ):
        builder.feed(Letters(letters[start:end], ends[(done < ends) & (ends <= end)] - start))
        done = end
    roots = builder.finish()
    assert [content(arena.grammar, root) for root in roots] == [*map(parse, texts), None]
    assert has_standard_parse(arena.grammar, len(arena), roots)


def test_diverse_copies_share_the_symbols_of_the_plain_parse():
    """So many guesses fail that leaves and blocks are looked up with prefetching."""
    rng = random.Random(0)
    texts = [bytes(rng.choices(b"ACGT", k=6000))]
    for _ in range(3):
        pieces = [texts[0][at : at + 300] for at in range(0, 6000, 300)]
        texts.append(b"".join(rng.sample(pieces, len(pieces))))
    letters, offsets = Strings.of([*texts, texts[0]])
    builder = StreamBuilder(arena := Arena())
    builder.feed(Letters(letters, offsets[1:]))
    *roots, again = builder.finish()
    assert [content(arena.grammar, root) for root in roots] == [*map(parse, texts)]
    assert again == roots[0]


def test_a_large_array_grows_in_place():
    small = np.arange(10)
    once = lengthened(small, 7, 20, large=80)
    twice = lengthened(once, 7, 160, large=80)
    beyond = lengthened(twice, 7, 161, large=80)
    assert np.shares_memory(once, twice) and not np.shares_memory(twice, beyond)
    assert [len(once), len(twice), len(beyond)] == [20, 160, 161]
    assert beyond[:7].tolist() == list(range(7))


def random_rules(rng, count):
    """Return a foreign grammar, and the letters of its last three rules."""
    literals = [hard_text(rng, length).encode() for length in (0, 1, 2, 50, 300)]
    first_item, items, counts, texts = [0], [], [], []
    for _ in range(count):
        text = b""
        for _ in range(rng.randint(1, 3)):
            item = rng.randrange(-len(literals), len(texts))
            letters = literals[~item] if item < 0 else texts[item]
            items.append(item)
            counts.append(rng.choice([0, 1, 1, 1, 2, 7]) if len(letters) < 3000 else len(text) < 1)
            text += letters * counts[-1]
        first_item.append(len(items))
        texts.append(text)
    columns = (np.array(column, np.int64) for column in (first_item, items, counts))
    return Rules(*columns, Strings.of(literals), np.arange(count - 3, count)), texts[-3:]


@pytest.mark.parametrize("seed", range(10))
def test_rules_import_export_and_change_strand(seed):
    rules, texts = random_rules(random.Random(seed), 80)
    roots = import_rules(arena := Arena(), rules, items_per_call=16, least_garbage=50)
    assert [content(arena.grammar, root) for root in roots] == list(map(parse, texts))
    exported = export_rules(arena.grammar, roots)
    assert import_rules(arena, exported).tolist() == roots.tolist()
    backwards = import_rules(arena, reverse_complemented(exported)).tolist()
    assert [bytes(Text(arena.grammar, root)) for root in backwards] == [
        text.translate(COMPLEMENT)[::-1] for text in texts
    ]


def grammar_of(symbol):
    """Write nested tuples down as a grammar, whatever their parse. Return it and its root."""
    rows, children, letters = [], [], bytearray()

    def add(symbol):
        if isinstance(symbol, bytes):
            row = len(symbol), len(letters), 0, 0, 0
            letters.extend(symbol)
        else:
            copies, parts = symbol[0], [known.get(part) or add(part) for part in symbol[1:]]
            length = copies * sum(rows[part - 1][0] for part in parts)
            row = (
                length,
                len(children),
                len(parts),
                rows[parts[0] - 1][4] + (copies == 1),
                1 + (copies > 1),
            )
            children.extend(part - 1 for part in parts)
        rows.append((row[0], (hash_of(symbol) + 2**63) % 2**64 - 2**63, *row[1:]))
        known[symbol] = len(rows)
        return len(rows)

    known = {}
    root = add(symbol) - 1
    parts = np.array(rows, SYMBOL), np.array(children, np.int32), letters_of(letters + bytes(64))
    return Grammar(*parts), root


def is_standard(symbol):
    grammar, root = grammar_of(symbol)
    return has_standard_parse(grammar, len(grammar.symbols), np.array([root]))


def with_moved_border(symbol, depth):
    """Move the last part of some child to the next child, at this depth."""
    copies, left, right, *rest = symbol
    if depth:
        return copies, left, with_moved_border(right, depth - 1), *rest
    if isinstance(left, bytes):
        return copies, left[:-1], left[-1:] + right, *rest
    if len(left) > 3:
        return copies, left[:-1], (1, left[-1], *right[1:]), *rest
    return copies, (*left, *right[1:]), *rest


def test_another_parse_of_the_same_letters_is_noticed():
    symbol = parse(random_text(random.Random(5), 4000).encode())
    levels = int(grammar_of(symbol)[0].symbols["level"].max())
    assert is_standard(symbol) and levels >= 3
    assert not any(is_standard(with_moved_border(symbol, depth)) for depth in range(1, levels))
    assert not is_standard((1, b"ACGT", b"TTGA"))
    assert not is_standard((1, b"N" * 24, b"N", b"N", b"N" * 16))


def test_pillar_operations_refuse_an_unproven_parse(tmp_path):
    grammar, root = grammar_of((1, b"ACGT", b"TTGA", b"ACGT"))
    records = pw.Index.from_sequences({"a": "ACGTTTGAACGT"})._collection.records
    arena = Arena(grammar, np.array([3, 3, 8]))
    Collection(DNA, arena, np.array([root]), records).save(tmp_path / "odd.pmw")
    index = pw.load(tmp_path / "odd.pmw")
    assert index.count("GTTT", strand="+") == 1
    with pytest.raises(pw.Error, match=r"odd\.pmw is damaged"):
        index["a"].period()
