"""The records of a FASTA file that RePair has compressed, found without expanding its letters.

Line breaks are dropped by emptying their literals. One walk from left to right then opens only the
rules that hold a header, and lists the others, whole, as the items of each record's new rule. It
costs the headers' length and, for each record, the grammar's depth.
"""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Ints, Strings, letters_of
from pmwed_slp._contents import Rules
from pmwed_slp._errors import DataError, LimitError
from pmwed_slp._files.text import decoded, wide_encoding
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._readers import formats
from pmwed_slp._readers.grammars.programs import Program, rule_lengths, rule_totals
from pmwed_slp._readers.signatures import signature_of

_MOST_STEPS = 1 << 29

_HEAD_SIZE = 1 << 13
_SPACES, _COMMENTS = b" \t\v\f\x1a\r\n", b"#;!"
_MARK, _CR, _LF = b">\r\n"
_IN_LETTERS, _IN_HEADER, _IN_COMMENT = range(3)
_WHOLE, _STRAY_MARK, _TOO_MANY_STEPS = range(3)


class _Text(NamedTuple):
    """RePair's rules: every count is 1, every literal one letter, and the last rule the text."""

    first_item: Ints
    items: Ints
    terminals: Bytes
    opens_line: Ints  # per terminal: the state that it begins at the start of a line
    must_open: Ints  # per rule: not 0 if it holds such a terminal
    ends_line: Ints  # per rule: not 0 if its last letter is a line break


class _Split(NamedTuple):
    """The records that the walk finds. With empty arrays, it only counts."""

    items: Ints
    first_item: Ints  # per record
    headers: Bytes  # each ends in a newline


def as_records(program: Program, dropped: bytes, most_steps: int = _MOST_STEPS) -> Program:
    """Return a RePair grammar as it is, unless its text is FASTA."""
    head = _head(program.rules)
    format = "raw" if wide_encoding(head) else formats.detect(head, None)
    signature = signature_of(head)
    if format == "fastq" or (signature and signature.is_biological):
        raise DataError(
            f"{program.file} compresses {signature.kind if signature else 'a FASTQ file'}, whose "
            "records are not taken apart; build from that file, or use --alphabet bytes"
        )
    if format != "fasta":
        return program
    titles = head.index(b">", formats.find_opening(head, program.file, format).offset)
    rules, terminals = program.rules, program.rules.literals.data
    split = _split_records(program, titles, most_steps)
    is_kept = ~np.isin(terminals, list(_SPACES + dropped))
    start = rules.first_item[-2]  # the records replace the text's rule
    items = np.concatenate([rules.items[:start], split.items])
    records = Rules(
        np.concatenate([rules.first_item[:-2], start + split.first_item, [len(items)]]),
        items,
        np.ones_like(items),
        Strings(terminals[is_kept], np.append(0, np.cumsum(is_kept))),
        len(rules.first_item) - 2 + np.arange(len(split.first_item)),
    )
    names = [decoded(header) for header in split.headers.tobytes().split(b"\n")[:-1]]
    return Program(program.file, records, names, rule_lengths(records)[records.records], None, True)


def _head(rules: Rules) -> bytes:
    head, first_item = bytearray(), rules.first_item
    stack = rules.items[first_item[-2] :][:_HEAD_SIZE].tolist()[::-1]
    while stack and len(head) < _HEAD_SIZE:
        if (item := stack.pop()) < 0:
            head.append(rules.literals.data[~item])
        else:
            stack += rules.items[first_item[item] : first_item[item + 1]].tolist()[::-1]
    return bytes(head)


def _split_records(program: Program, titles: int, most_steps: int) -> _Split:
    rules, terminals = program.rules, program.rules.literals.data
    opens_line = np.where(terminals == _MARK, _IN_HEADER, _IN_LETTERS)
    opens_line[np.isin(terminals, list(_COMMENTS))] = _IN_COMMENT
    must_open = rule_totals(rules, opens_line)
    text = _Text(rules.first_item, rules.items, terminals, opens_line, must_open, must_open * 0)
    _find_line_ends(text)
    stack, nothing = np.empty(2 * len(rules.first_item), np.int64), np.empty(0, np.int64)
    outcome, items, records, letters = _walk(
        text, titles, most_steps, stack, _Split(nothing, nothing, letters_of(b""))
    )
    if outcome == _STRAY_MARK:
        raise DataError(
            f"{program.file} compresses FASTA, but '>' stands in a sequence line of record "
            f"{records:,}; mend the FASTA file, or use --alphabet bytes"
        )
    if outcome == _TOO_MANY_STEPS:
        raise LimitError(
            f"{program.file} compresses FASTA whose headers take more than {most_steps:,} steps "
            "to list; build from the FASTA file, or use --alphabet bytes"
        )
    split = _Split(
        np.empty(items, np.int64), np.empty(records, np.int64), np.full(letters, _LF, np.uint8)
    )
    _walk(text, titles, most_steps, stack, split)
    return split


@kernel
def _find_line_ends(text: _Text) -> None:
    for rule in range(len(text.ends_line) - 1):
        last = text.items[text.first_item[rule + 1] - 1]
        if last >= 0:
            text.ends_line[rule] = text.ends_line[last]
        else:
            text.ends_line[rule] = text.terminals[~last] == _LF or text.terminals[~last] == _CR


@kernel
def _walk(
    text: _Text, titles: int, most_steps: int, stack: Ints, out: _Split
) -> tuple[int, int, int, int]:
    """Return the outcome, and the numbers of items, records and letters of headers."""
    fills = len(out.first_item) > 0
    items = records = letters = depth = 0
    state, at_line_start = _IN_LETTERS, True
    at, end = text.first_item[-2], text.first_item[-1]
    for _ in range(most_steps + end):
        if at == end:
            if depth == 0:
                return _WHOLE, items, records, letters + (state == _IN_HEADER)
            depth -= 2
            at, end = stack[depth], stack[depth + 1]
            continue
        item, at = text.items[at], at + 1
        if item >= 0:
            if titles or state != _IN_LETTERS or text.must_open[item]:
                stack[depth], stack[depth + 1] = at, end
                depth += 2
                at, end = text.first_item[item], text.first_item[item + 1]
                continue
            at_line_start = text.ends_line[item] != 0
        elif titles:
            titles -= 1
            continue
        else:
            letter = text.terminals[~item]
            is_break = letter == _LF or letter == _CR
            if state == _IN_HEADER:
                if fills and not is_break:
                    out.headers[letters] = letter
                letters += 1
            elif state == _IN_LETTERS and at_line_start:
                state = text.opens_line[~item]
                if state == _IN_HEADER:
                    if fills:
                        out.first_item[records] = items
                    records += 1
            elif state == _IN_LETTERS and letter == _MARK:
                return _STRAY_MARK, items, records, letters
            at_line_start = is_break
            if state != _IN_LETTERS:
                state = _IN_LETTERS if is_break else state
                continue
        if fills:
            out.items[items] = item
        items += 1
    return _TOO_MANY_STEPS, items, records, letters
