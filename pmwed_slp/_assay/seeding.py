"""Where records hold the surroundings of a site, found on the grammar.

The *flanks* of a few known sites go into a table of their grams. Each leaf below the wanted records
is looked up, and a shared gram is extended into a gapless *seed* within that leaf. A symbol without
a seed is never opened again, so the cost is that of the distinct text, and not of the records.
Consecutive seeds that put the site at the same place make one *chain*.

The leaves are those of the parse, cut again from the pruned ones. So a record's chains do not
depend on which others share its index.

The flanks lie in rows of equal width, each behind a zero. A reference has four rows: before and
after the site on the plus strand, and the same on the minus strand. That number is a row's *kind*.
"""

import functools
from typing import NamedTuple

import numpy as np

from pmwed_slp._align.workspace import COMPLEMENTS
from pmwed_slp._alphabets import BYTES, DNA, PROTEIN
from pmwed_slp._arrays import Bools, Bytes, Int32s, Ints, widened
from pmwed_slp._assay.excerpts import OUTSIDE
from pmwed_slp._collection.collection import Collection, Searchable
from pmwed_slp._grammar.reparsing import cut_again
from pmwed_slp._grammar.symbols import (
    EMPTY,
    PATH_SIZE,
    Grammar,
    child_count,
    child_of,
    is_leaf,
    symbol_length,
    symbol_limit,
)
from pmwed_slp._jit.buffers import with_growing_buffers
from pmwed_slp._jit.decorators import inline_step, kernel, step
from pmwed_slp._jit.words import load_word, mix

_KINDS = 4
_MISMATCH, _DROP = 2, 8  # a match scores 1
_GRAM_PER_STRIDE = 3  # looking leaves up at every few letters loses only the weakest seeds
_MOST_CHAINS, _MOST_SEEDS = 1 << 12, 1 << 18  # a record with more is a repeat, and gets none
_HIGHEST_NOTED = 254
_OWNER, _START, _END, _SITE, _KIND, _SCORE = range(6)
_SYMBOL, _CHILDREN_DONE, _POSITION, _BEST = range(4)


class Chains(NamedTuple):
    record: Ints
    start: Ints
    end: Ints
    site: Ints  # where the site would start
    minus: Ints
    after: Ints  # 1 if the chain lies after the site, in forward coordinates
    score: Ints

    def chosen(self, rows: Ints | Bools) -> "Chains":
        return Chains(*(column[rows] for column in self))


class _Odds(NamedTuple):
    gram: int
    letters: float  # one letter in so many matches by chance
    margin: int  # of score, above what chance reaches
    lead: int  # of matches over mismatches, in near flanks that are alike


ODDS = {DNA: _Odds(12, 3.6, 5, 14), PROTEIN: _Odds(5, 12, 3, 7), BYTES: _Odds(12, 3.6, 5, 14)}


class _Table(NamedTuple):
    letters: Bytes
    slots: Int32s  # int32: where a gram starts; negated if one reference has it twice; 0 if free
    width: int  # of a row, with its zero
    gram: int
    site_length: int


class _Scratch(NamedTuple):
    noted: Bytes  # 1 + the best score of each symbol that has been seen
    path: Ints  # from the root down
    letters: Bytes  # of the pruned leaf at hand
    ends: Ints  # of the parse's leaves in those


def find_chains(
    searched: Searchable, records: Ints, flanks: Bytes, site_length: int, strand: str
) -> Chains:
    """Return the chains by record and start. Unknown letters of `flanks` must be OUTSIDE."""
    rows = np.zeros((len(flanks), _KINDS, flanks.shape[2] + 1), np.uint8)
    if strand != "-":
        rows[:, :2, 1:] = flanks
    if strand != "+" and "-" in searched.alphabet.strands:
        rows[:, 2:, 1:] = COMPLEMENTS.take(flanks[:, ::-1, ::-1])
    odds = ODDS[searched.alphabet]
    pairs = np.maximum(1, searched.records.lengths[records]) * float(rows[0].size)
    needed = (np.log(pairs) / np.log(odds.letters)).astype(np.int64) + odds.margin
    task = functools.partial(_chains, rows=rows, gram=odds.gram, site_length=site_length)
    owner, start, end, site, kind, score = searched.gather(
        task, np.array([records, records, needed])
    ).T
    return Chains(owner, start, end, site, kind >> 1, kind & 1, score)


def _chains(collection: Collection, asked: Ints, rows: Bytes, gram: int, site_length: int) -> Ints:
    """`asked` has each record's number here, its number for the caller, and the score it needs."""
    grammar, roots = collection.readable()
    roots = roots[asked[0]]
    slots = np.zeros(4 << int(np.count_nonzero(rows[:2])).bit_length(), np.int32)
    letters = np.append(rows, np.zeros(16, np.uint8))
    table = _Table(letters, slots, rows.shape[2], gram, site_length)
    _fill(table)
    path = np.empty((PATH_SIZE, 4), np.int64)

    def walk(longest_leaf: int) -> Ints:
        noted = np.zeros(symbol_limit(grammar), np.uint8)
        letters, ends = np.empty(longest_leaf, np.uint8), np.empty(longest_leaf, np.int64)
        scratch = _Scratch(noted, path, letters, ends)
        parts, done = [np.zeros((0, 6), np.int64)], 0
        while done < len(roots):
            out = np.empty((2 * _MOST_CHAINS, 6), np.int64)
            done, count = _walk_all(grammar, table, roots, asked, done, scratch, out)
            parts.append(out[:count])
        return np.concatenate(parts)

    return with_growing_buffers(walk, 1 << 17)


@inline_step
def _gram_at(letters: Bytes, at: int, gram: int) -> int:
    if gram < 8:  # a whole word might reach past the leaf
        word = 0
        for place in range(gram):
            word |= widened(letters[at + place]) << 8 * place
        return mix(1, word)
    return mix(load_word(letters, at) * 31, load_word(letters, at + gram - 8))


@kernel
def _fill(table: _Table) -> None:
    """Of colliding grams the first is kept. A seed can still be found by its other grams."""
    letters, slots, known = table.letters, table.slots, 0
    for last in range(len(letters)):
        known = 0 if letters[last] == OUTSIDE else known + 1
        if known < table.gram:
            continue
        at = last + 1 - table.gram
        gram = _gram_at(letters, at, table.gram)
        slot = gram & (len(slots) - 1)
        held = widened(slots[slot])
        if held == 0:
            slots[slot] = at
        elif held > 0 and _gram_at(letters, held, table.gram) == gram:
            if held // (_KINDS * table.width) == at // (_KINDS * table.width):
                slots[slot] = -held


@kernel
def _walk_all(
    grammar: Grammar, table: _Table, roots: Ints, asked: Ints, first: int, work: _Scratch, out: Ints
) -> tuple[int, int]:
    """Walk records until `out` may be full. Return the next record and the number of chains."""
    count = 0
    for number in range(first, len(roots)):
        if count + _MOST_CHAINS > len(out):
            return number, count
        if roots[number] != EMPTY:
            own = out[count : count + _MOST_CHAINS]
            found = _walk(grammar, table, roots[number], asked[2, number], work, own)
            for chain in range(found):
                own[chain, _OWNER] = asked[1, number]
            count += found
    return len(roots), count


@step
def _walk(
    grammar: Grammar, table: _Table, root: int, needed: int, work: _Scratch, out: Ints
) -> int:
    """Return the number of a record's chains. Of a run, only the first copy is read."""
    noted, path = work.noted, work.path
    depth, count, leaves = 0, 0, 0
    path[0, _SYMBOL], path[0, _CHILDREN_DONE], path[0, _POSITION], path[0, _BEST] = root, 0, 0, 0
    while depth >= 0:
        symbol, position, best = path[depth, _SYMBOL], path[depth, _POSITION], path[depth, _BEST]
        if is_leaf(grammar, symbol):
            size = symbol_length(grammar, symbol)
            start, parts = cut_again(grammar, root, position, size, work.letters, work.ends)
            for end in work.ends[:parts]:
                leaf = work.letters[start:end]
                score, count = _scan_leaf(leaf, position, table, needed, out, count)
                best, leaves = max(best, score), leaves + (score >= needed)
                if count == len(out) or leaves == _MOST_SEEDS:
                    return 0
                start, position = end, position + len(leaf)
        elif path[depth, _CHILDREN_DONE] < child_count(grammar, symbol):
            child = child_of(grammar, symbol, path[depth, _CHILDREN_DONE])
            path[depth, _CHILDREN_DONE] += 1
            path[depth, _POSITION] += symbol_length(grammar, child)
            if 0 < noted[child] <= needed:
                path[depth, _BEST] = max(best, widened(noted[child]) - 1)
            else:
                depth += 1
                path[depth, _SYMBOL], path[depth, _POSITION] = child, position
                path[depth, _CHILDREN_DONE], path[depth, _BEST] = 0, 0
            continue
        noted[symbol] = 1 + min(best, _HIGHEST_NOTED)
        depth -= 1
        if depth >= 0:
            path[depth, _BEST] = max(path[depth, _BEST], best)
    return count


@inline_step
def _scan_leaf(
    letters: Bytes, position: int, table: _Table, needed: int, out: Ints, count: int
) -> tuple[int, int]:
    """Add the seeds of a leaf to the chains. Return its best score and the number of chains."""
    best, at, last, stride = 0, 0, len(letters), table.gram // _GRAM_PER_STRIDE
    while at + table.gram <= last and count < len(out):
        gram = _gram_at(letters, at, table.gram)
        held = widened(table.slots[gram & (len(table.slots) - 1)])
        if held <= 0 or _gram_at(table.letters, held, table.gram) != gram:
            at += stride
            continue
        before, gained = _extend(letters, at - 1, table.letters, held - 1, at, -1)
        after, score = _extend(letters, at, table.letters, held, last - at, 1)
        score += gained
        best = max(best, score)
        if score >= needed:
            start = position + at
            row, column = divmod(held, table.width)
            kind = row % _KINDS
            site = start - column + (1 - table.site_length if kind & 1 else table.width)
            if not (count and out[count - 1, _SITE] == site and out[count - 1, _KIND] == kind):
                out[count, _START], out[count, _SITE] = start - before, site
                out[count, _KIND], out[count, _SCORE] = kind, 0
                count += 1
            out[count - 1, _END] = start + after
            out[count - 1, _SCORE] += score
        at += max(after, 1)
    return best, count


@inline_step
def _extend(
    letters: Bytes, at: int, flanks: Bytes, held: int, limit: int, direction: int
) -> tuple[int, int]:
    """Return the length and the score of the best extension."""
    score = best = length = 0
    for done in range(limit):
        letter = flanks[held + direction * done]
        if letter == OUTSIDE or score < best - _DROP:
            break
        score += 1 if letter == letters[at + direction * done] else -_MISMATCH
        if score > best:
            best, length = score, done + 1
    return length, best
