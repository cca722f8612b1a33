"""Grammars as text, read and written in time proportional to the file.

%alphabet dna
Q = "TTAGGG"          # a rule's items are literals and earlier rules
T = Q^1000 "A" Q^500
>telomere T
"""

import json
import re
from array import array
from collections.abc import Sequence
from typing import BinaryIO, NoReturn

import numpy as np

from pmwed_slp._alphabets import ALPHABETS, Alphabet
from pmwed_slp._arrays import Strings
from pmwed_slp._contents import MAX_LENGTH, Rules
from pmwed_slp._errors import DataError
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._files.text import decoded, lines_of, read_text
from pmwed_slp._readers.formats import sample_of
from pmwed_slp._readers.grammars.programs import TOO_LONG, Program, rule_lengths
from pmwed_slp._records.imported import imported_records

_NAME = r'[^\s="^#>%\u201c\u201d][^\s="^#\u201c\u201d]*+'
_LITERAL = r'"(?:[^"\\]++|\\.)*+"'
_RULE = re.compile(rf"({_NAME})\s*=")
# An item and its count; or a comment; or else whatever stands in their place.
_ITEM = re.compile(rf'({_NAME}|{_LITERAL})(?:\s*\^\s*([^\s"#]*))?|#.*|(\S.*)')
_COUNT = re.compile(r"[0-9]+(_[0-9]+)*")
_QUOTED_RECORD = re.compile(rf">\s*({_LITERAL})\s+({_NAME})\s*(?:#.*)?")
_RECORD = re.compile(rf">\s*(?:(\S.*?)\s++)??({_NAME})(?:\s+#.*)?")
_ALPHABET = re.compile(r"%alphabet\s+(\w+)\s*(?:#.*)?", re.IGNORECASE)
_PLAIN_ID = re.compile(r'[^\s"#]\S*')
# Cut off at the end of any line, a grammar is still valid. These comments show that it is whole.
_EXPORT_START, _EXPORT_END = "# start of export", "# end of export"
_RULES_PER_WRITE = 1 << 14


def read_slp(path: Pathlike, alphabet: Alphabet | None = None) -> tuple[Alphabet, Rules, list[str]]:
    """Return the alphabet, the folded rules and the ids of the records."""
    program = parse_slp(read_text(path), shown_name(path))
    alphabet = alphabet or program.alphabet or program.census().alphabet(has_text=True)
    records = imported_records(program.names, program.lengths, sample_of(str(path)))
    return alphabet, program.folded(alphabet), records.ids


def parse_slp(text: bytes, file: str) -> Program:
    return _Parser(file, lines_of(decoded(text).rstrip("\x1a"))).program()


def write_slp(stream: BinaryIO, alphabet: Alphabet, rules: Rules, names: Sequence[str]) -> None:
    stream.write(f"%alphabet {alphabet}\n{_EXPORT_START}\n".encode())
    for start in range(0, len(rules.first_item) - 1, _RULES_PER_WRITE):
        firsts = rules.first_item[start : start + _RULES_PER_WRITE + 1]
        span = slice(firsts[0], firsts[-1])
        items = [
            (f"R{item}" if item >= 0 else json.dumps(rules.literals.at(~item).decode("latin-1")))
            + (f"^{count}" if count != 1 else "")
            for item, count in zip(
                rules.items[span].tolist(), rules.counts[span].tolist(), strict=True
            )
        ]
        bounds = (firsts - firsts[0]).tolist()
        bodies = (" ".join(items[bounds[at] : bounds[at + 1]]) for at in range(len(bounds) - 1))
        lines = (f"R{rule} = " + (body or '""') + "\n" for rule, body in enumerate(bodies, start))
        stream.write("".join(lines).encode())
    for name, rule in zip(names, rules.records.tolist(), strict=True):
        is_plain = _PLAIN_ID.fullmatch(name) and name.isprintable()
        stream.write(f">{name if is_plain else json.dumps(name)} R{rule}\n".encode())
    stream.write(f"{_EXPORT_END}\n".encode())


def _trimmed(line: str) -> str:
    return line.lstrip("\ufeff").strip()  # joined files have byte-order marks within


class _Parser:
    def __init__(self, file: str, lines: list[str]) -> None:
        self._file, self._lines, self._line = file, lines, 0
        self._alphabet: Alphabet | None = None
        self._numbers: dict[str, int] = {}  # of rules by name, and of literals by their spelling
        self._literals: list[bytes] = []
        self._rule_lines, self._first_item = array("q"), array("q", [0])
        self._items, self._counts = array("q"), array("q")
        self._records: list[tuple[int, str, str]] = []  # line, name and symbol

    def program(self) -> Program:
        if _EXPORT_START in self._lines[:2] and _EXPORT_END not in self._lines:
            raise DataError(
                f"{self._file} is cut off in line {len(self._lines)}, before {_EXPORT_END!r}; "
                f"copy it again or, if you meant to shorten it, remove the line {_EXPORT_START!r}"
            )
        for line in map(_trimmed, self._lines):
            self._line += 1
            if rule := _RULE.match(line):
                self._add_rule(rule[1], line[rule.end() :])
            elif line.startswith(">"):
                self._add_record(line)
            elif line.startswith("%"):
                self._set_alphabet(line)
            elif line and not line.startswith("#"):
                self._fail(f'{line[:30]!r} is not a rule; write one like T = Q^3 "ACGT"')
        if not self._rule_lines:
            raise DataError(f'{self._file} has no rule; write one like T = "ACGT"^3')
        if not self._records:
            last = self._name_at(self._rule_lines[-1])
            self._records.append((self._rule_lines[-1], last, last))
        roots = array("q")
        for declared_in, _, symbol in self._records:
            self._line = declared_in
            roots.append(
                self._numbers[symbol] if symbol in self._numbers else self._unknown(symbol)
            )
        columns = (self._first_item, self._items, self._counts, roots)
        first_item, items, counts, records = (np.array(column, np.int64) for column in columns)
        rules = Rules(first_item, items, counts, Strings.of(self._literals), records)
        lengths = rule_lengths(rules)
        if lengths.max() == TOO_LONG:
            self._line = self._rule_lines[lengths.argmax()]
            self._too_long(self._name_at(self._line))
        names = [name for _, name, _ in self._records]
        return Program(self._file, rules, names, lengths[records], self._alphabet)

    def _add_rule(self, name: str, body: str) -> None:
        numbers = self._numbers
        if name in numbers:
            earlier = self._rule_lines[numbers[name]]
            self._fail(f"{name} is already defined in line {earlier}; give this rule another name")
        for item, count, other in _ITEM.findall(body) if "^" not in body else self._counted(body):
            if item:
                self._items.append(numbers[item] if item in numbers else self._new(item, name))
                self._counts.append(self._count(count, name) if count else 1)
            elif other:
                remedy = "close the quote" if other[0] == '"' else 'use names and "plain quotes"'
                self._fail(f"cannot read {other[:30]!r} in the rule {name}; {remedy}")
        if len(self._items) == self._first_item[-1]:
            self._fail(f'the rule {name} has no items; for the empty string, write ""')
        numbers[name] = len(self._rule_lines)
        self._rule_lines.append(self._line)
        self._first_item.append(len(self._items))

    def _counted(self, body: str) -> list[tuple[str, ...]]:
        """Like `findall`, but a count that is missing after its ^ does not pass for none."""
        return [
            (item[1], "^" if item[2] == "" else item[2], item[3]) for item in _ITEM.finditer(body)
        ]

    def _new(self, item: str, rule: str) -> int:
        if item == rule:
            self._fail(f"the rule {rule} uses itself, which is a cycle; use earlier rules only")
        if not item.startswith('"'):
            self._unknown(item)
        try:
            self._literals.append(self._string(item).encode("latin-1"))
        except UnicodeEncodeError as error:
            character = error.object[error.start]
            spelled = json.dumps(character.encode("utf-8", "surrogatepass").decode("latin-1"))
            self._fail(f"{character!r} is above U+00FF, so not a byte; in UTF-8 it is {spelled}")
        self._numbers[item] = -len(self._literals)
        return self._numbers[item]

    def _string(self, literal: str) -> str:
        try:
            return json.loads(literal, strict=False) if "\\" in literal else literal[1:-1]
        except ValueError:
            self._fail(f"{literal[:30]} has an escape that JSON lacks; write a backslash as \\\\")

    def _count(self, count: str, rule: str) -> int:
        if not _COUNT.fullmatch(count):
            self._fail(f"the count {count[:30]!r} in the rule {rule} is wrong; write it in digits")
        digits = count.replace("_", "").lstrip("0") or "0"
        if len(digits) > 19 or int(digits) > MAX_LENGTH:
            self._too_long(rule)
        return int(digits)

    def _add_record(self, line: str) -> None:
        if record := _QUOTED_RECORD.fullmatch(line):
            self._records.append((self._line, self._string(record[1]), record[2]))
        elif record := _RECORD.fullmatch(line):
            self._records.append((self._line, record[1] or record[2], record[2]))
        else:
            self._fail(f"{line[:30]!r} declares no record; write it like >name RULE")

    def _set_alphabet(self, line: str) -> None:
        directive = _ALPHABET.fullmatch(line)
        if not directive or (alphabet := ALPHABETS.get(directive[1].lower())) is None:
            self._fail(f"cannot read {line[:30]!r}; write %alphabet and dna, protein or bytes")
        if self._alphabet not in (None, alphabet):
            self._fail(f"the alphabet is already {self._alphabet}; keep one of the two lines")
        self._alphabet = alphabet

    def _name_at(self, line: int) -> str:
        rule = _RULE.match(_trimmed(self._lines[line - 1]))
        return rule[1] if rule else ""

    def _unknown(self, name: str) -> NoReturn:
        for line in range(self._line + 1, len(self._lines) + 1):
            if self._name_at(line) == name:
                self._fail(
                    f"{name} is used before line {line} defines it; move that rule up, "
                    "or break the cycle if there is one"
                )
        self._fail(f"{name[:30]} is undefined; define it first, or put letters in double quotes")

    def _too_long(self, rule: str) -> NoReturn:
        self._fail(f"the rule {rule} is longer than the limit of 10^18 letters; shorten it")

    def _fail(self, message: str) -> NoReturn:
        raise DataError(f"{self._file}, line {self._line}: {message}")
