"""The `.R` and `.C` files of RePair and BigRePair. All numbers are 32-bit little-endian.

`.R` holds the number of terminals A, then (in RePair only) their A bytes, then pairs: pair i
defines symbol A + i. `.C` lists the symbols that make up the text. RePair's version for integers
writes no map either: its terminals stand for themselves.
"""

import graphlib
import os

import numpy as np

from pmwed_slp._arrays import Ints, Strings, letters_of
from pmwed_slp._contents import Rules
from pmwed_slp._errors import DataError, FileError, UsageError
from pmwed_slp._files.streams import unreadable
from pmwed_slp._readers.grammars.programs import TOO_LONG, Program, rule_lengths

FORMATS = ("repair", "bigrepair")

_ALL_BYTES = bytes(range(256))
_AGAIN = "fetch or make it again, or check --format"


def stem_of(path: str) -> str:
    return path[:-2] if path.endswith((".R", ".C")) else path


def halves(path: str) -> tuple[str, str]:
    return stem_of(path) + ".R", stem_of(path) + ".C"


def is_pair(path: str, strictly: bool = False) -> bool:
    """Tell whether a path is either file or their common stem, and not a program in R or C++.

    `strictly`, an `.R` file must open with a possible number of terminals.
    """
    rules_file, text_file = halves(path)
    if path not in (rules_file, text_file):
        return not os.path.lexists(path) and os.path.isfile(rules_file)
    if strictly and os.path.isfile(rules_file):
        count = _read(rules_file, 4)
        return len(count) == 4 and int.from_bytes(count, "little") <= 256
    return any(os.path.isfile(half) and b"\0" in _read(half, 64) for half in halves(path))


def detect(path: str) -> str:
    """Only RePair has a map, whose bytes all differ. Pairs of small numbers are full of zeros."""
    head = _read(stem_of(path) + ".R", 260)
    is_full = int.from_bytes(head[:4], "little") == 256
    return "bigrepair" if is_full and len(set(head[4:])) < 256 else "repair"


def read_repair(path: str, format: str, record: str) -> Program:
    if path == "-":
        raise UsageError("a RePair grammar is two files, so it cannot be piped; give the .R file")
    rules_file, text_file = halves(path)
    terminals, pairs = _read_rules(rules_file, format)
    text = _read_text(text_file, rules_file, len(terminals) + len(pairs))
    order = _order(pairs, len(terminals), rules_file)

    item_of = np.empty(len(terminals) + len(pairs), np.int64)
    item_of[: len(terminals)] = ~np.arange(len(terminals))
    item_of[len(terminals) + order] = np.arange(len(pairs))
    items = item_of[np.concatenate([pairs[order].ravel(), text])]
    first_item = np.append(np.arange(0, pairs.size + 1, 2), len(items))
    literals = Strings(letters_of(terminals), np.arange(len(terminals) + 1))
    rules = Rules(first_item, items, np.ones_like(items), literals, np.array([len(pairs)]))

    lengths = rule_lengths(rules)
    if lengths.max() == TOO_LONG:
        rule = int(lengths.argmax())
        where = f"{text_file}: the text"
        if rule < len(pairs):
            where = f"{rules_file}: {_rule_name(order[rule], len(terminals))}"
        raise DataError(f"{where} is longer than the limit of 10^18 letters; {_AGAIN}")
    return Program(rules_file, rules, [record], lengths[-1:], None)


def _read(path: str, size: int = -1) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(size)
    except FileNotFoundError:
        raise FileError(
            f"there is no file {path}; a RePair grammar needs both its .R and its .C file"
        ) from None
    except OSError as error:
        raise unreadable(path, error) from None


def _read_rules(path: str, format: str) -> tuple[bytes, Ints]:
    data = _read(path)
    count = int.from_bytes(data[:4], "little")
    has_map = format == "repair" and not _lacks_map(data, count)
    start = 4 + count if has_map else 4
    if count > 256 or (format == "bigrepair" and count != 256 and len(data) >= 4):
        raise DataError(f"{path} claims {count:,} terminals, which {format} cannot have; {_AGAIN}")
    if len(data) < start:
        raise DataError(f"{path} is cut off before its first rule; {_AGAIN}")
    terminals = data[4:start] if has_map else _ALL_BYTES[:count]
    if len(set(terminals)) < count:
        raise DataError(f"{path} maps two terminals to one byte, so it is not {format}; {_AGAIN}")
    whole, rest = divmod(len(data) - start, 8)
    if rest:
        raise DataError(f"{path} is cut off in {_rule_name(whole, count)}; {_AGAIN}")
    return terminals, np.frombuffer(data[start:], "<u4").reshape(-1, 2)


def _lacks_map(data: bytes, count: int) -> bool:
    """Where the map would be, there are whole pairs, whose zeros no map could repeat."""
    return len(data) % 8 == 4 and data[4 : 4 + count].count(0) > 1


def _read_text(path: str, rules_file: str, symbols: int) -> Ints:
    data = _read(path)
    if len(data) % 4:
        raise DataError(f"{path} is cut off in entry {len(data) // 4}; {_AGAIN}")
    if symbols and not data:
        raise DataError(f"{path} is empty, so it is cut off; {_AGAIN}")
    text = np.frombuffer(data, "<u4")
    if (undefined := text >= symbols).any():
        entry = undefined.argmax()
        raise DataError(
            f"{path}: entry {entry} is the undefined symbol {text[entry]}, so {rules_file} is "
            f"cut off or belongs to another text; {_AGAIN}"
        )
    return text


def _order(pairs: Ints, terminals: int, path: str) -> Ints:
    """Return the rules in an order in which each comes after those that it uses."""
    highest = np.maximum(pairs[:, 0], pairs[:, 1]).astype(np.int64) - terminals
    if (undefined := highest >= len(pairs)).any():
        rule = int(undefined.argmax())
        raise DataError(
            f"{path}: {_rule_name(rule, terminals)} uses the undefined symbol "
            f"{highest[rule] + terminals}, so the file is cut off or damaged; {_AGAIN}"
        )
    if (highest < np.arange(len(pairs))).all():
        return np.arange(len(pairs))
    uses = {
        rule: [symbol - terminals for symbol in pair if symbol >= terminals]
        for rule, pair in enumerate(pairs.tolist())
    }
    try:
        return np.array(list(graphlib.TopologicalSorter(uses).static_order()))
    except graphlib.CycleError as error:
        rule = min(error.args[1])
        raise DataError(
            f"{path}: {_rule_name(rule, terminals)} uses itself through a cycle; {_AGAIN}"
        ) from None


def _rule_name(rule: int, terminals: int) -> str:
    return f"rule {rule} (symbol {terminals + rule})"
