"""The readers of `.slp` text and of RePair's files, up to the `Rules` that they hand on."""

import io
import random
import struct
from pathlib import Path

import pytest
from saved_forms import SAVED, written

from pmwed_slp._alphabets import ALPHABETS, BYTES, DNA
from pmwed_slp._errors import DataError, FileError
from pmwed_slp._readers.grammars import repair
from pmwed_slp._readers.grammars.slp import parse_slp, read_slp, write_slp

EXAMPLES = Path(__file__).parents[3] / "grammars"


def expand(rules):
    texts = []
    for first, last in zip(rules.first_item, rules.first_item[1:], strict=False):
        items = zip(rules.items[first:last], rules.counts[first:last].tolist(), strict=True)
        texts.append(
            b"".join((texts[i] if i >= 0 else rules.literals.at(~i)) * n for i, n in items)
        )
    return [texts[rule] for rule in rules.records]


def read(folder, text, alphabet=None):
    alphabet, rules, names = read_slp(written(folder, text, "g.slp"), ALPHABETS.get(alphabet))
    return alphabet.name, dict(zip(names, expand(rules), strict=True))


@pytest.mark.parametrize("how", SAVED)
def test_a_grammar_is_read_however_it_is_saved(tmp_path, how):
    text = '# a comment\nQ = "ttAGGG"\n T=Q^3 "U"Q ^ 2 Q^0 ""  # more\n>telomere T\n>unit#1 Q # x\n'
    expected = {"telomere": b"TTAGGG" * 3 + b"T" + b"TTAGGG" * 2, "unit#1": b"TTAGGG"}
    assert read(tmp_path, SAVED[how](text)) == ("dna", expected)


def test_literals_are_json_with_a_byte_a_character(tmp_path):
    text = 'S = "a # \\"b\\" ^2 = \\\\\\n\\u00ff" "é"^1_0\n'
    assert read(tmp_path, text) == ("bytes", {"S": b'a # "b" ^2 = \\\n\xff' + b"\xe9" * 10})


def test_records_may_come_first_repeat_and_have_descriptions(tmp_path):
    text = '>a the first S\n>a S\n>S\n>"b\\"" S\nS = "AC"\n'
    assert list(read(tmp_path, text)[1]) == ["g#a", "g#a#2", "S", 'b"']


def test_the_alphabet_follows_the_expanded_text(tmp_path):
    assert read(tmp_path, 'S = "hello world" "acgt"^25\n')[0] == "dna"
    assert read(tmp_path, 'S = "x"^3 "acgtacgtacgt" "-"^99\n')[0] == "bytes"
    assert read(tmp_path, '%alphabet protein\nS = "acgu"\n') == ("protein", {"S": b"ACGU"})
    assert read(tmp_path, 'S = "acgu"\n', "bytes") == ("bytes", {"S": b"acgu"})
    with pytest.raises(DataError, match="says `%alphabet dna`, but is wanted as bytes"):
        read(tmp_path, '%alphabet dna\nS = "acgu"\n', "bytes")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# nothing\n", "has no rule"),
        ('A = "a"\nB = A C\n', "line 2: C is undefined"),
        ('A = "a"\n\n>x B\n', "line 3: B is undefined"),
        ('A = "a" A\n', "line 1: the rule A uses itself"),
        ('A = "a" B\nB = A\n', "line 1: B is used before line 2 defines it"),
        ('A = "a"\nA = "b"\n', "line 2: A is already defined in line 1"),
        ('A = "a"\nB = A "ac', "line 2: cannot read '\"ac' in the rule B; close the quote"),
        ('A = "a"\nB =', "line 2: the rule B has no items"),
        ('A = "a"\nB', "line 2: 'B' is not a rule"),
        ('A = "a"^', "line 1: the count"),
        ('A = "a"^-1', "line 1: the count"),
        ('A = "a"^1e6', "line 1: the count '1e6'"),
        ('A = "a"^10^6', "line 1: the count '10^6'"),
        ('A = "a"^1,000', "line 1: the count"),
        ('A = "a" B = "b"', "line 1: "),
        ("A = “a”", "plain quotes"),
        ('A = "€"', "above U+00FF"),
        ('A = "\\q"', "an escape that JSON lacks"),
        ('A = "a"^' + "9" * 5000, "line 1: the rule A is longer than the limit"),
        (f'A = "a"^{10**18}\nB = A "b"\nC = "c"\n', "line 2: the rule B is longer"),
        (f'A = "a"^{2**32}\nB = A^{2**32}\n', "line 2: the rule B is longer"),
        (f'A = "a"^{10**18}\nB = {"A " * 19}\n', "line 2: the rule B is longer"),
        ('%alphabet rna\nA = "a"', "line 1: cannot read '%alphabet rna'"),
        ("%alphabet dna\n%alphabet bytes\n", "line 2: the alphabet is already dna"),
        ('A = "a"\n>\n', "line 2: '>' declares no record"),
    ],
)
def test_a_bad_grammar_is_refused_with_its_line(tmp_path, text, message):
    with pytest.raises(DataError, match=r"g\.slp") as error:
        read(tmp_path, text)
    assert message in str(error.value)


def test_what_is_written_reads_back(tmp_path):
    rng = random.Random(3)
    lines = ['E = ""', 'R0 = "' + "".join(f"\\u{byte:04x}" for byte in range(256)) + '"']
    lines += [f'R{at} = R{rng.randrange(at)} E "x"^{at % 3}' for at in range(1, 20_000)]
    _, rules, _ = read_slp(written(tmp_path, "\n".join([*lines, *[">E", ">R9", ">R19999"] * 2])))
    names, stream = ["a#b", "", "my sample#a #2", '"q"', "é\x1b", "#"], io.BytesIO()
    write_slp(stream, BYTES, rules, names)
    again = parse_slp(stream.getvalue(), "f")
    assert (again.alphabet, again.names, expand(again.rules)) == (BYTES, names, expand(rules))


def test_a_cut_off_export_is_refused(tmp_path):
    _, rules, names = read_slp(written(tmp_path, 'A = "AC"\nB = A^12\n>a A\n>b B\n'))
    write_slp(stream := io.BytesIO(), DNA, rules, names)
    for length in range(len(stream.getvalue()) - 1):
        with pytest.raises(DataError):
            parse_slp(stream.getvalue()[:length], "f")


def test_the_examples_have_their_stated_lengths():
    programs = {path.stem: parse_slp(path.read_bytes(), "f") for path in EXAMPLES.glob("*.slp")}
    lengths = {name: program.lengths.tolist() for name, program in programs.items()}
    assert lengths == {"fibonacci": [23416728348467685], "thue_morse": [2**50], "tandem": [10**12]}
    assert len(programs["fibonacci"].rules.first_item) == 80 + 1


def words(*numbers):
    return struct.pack(f"<{len(numbers)}I", *numbers)


def read_pair(folder, rules, text):
    written(folder, text, "g.C")
    path = written(folder, rules, "g.R")
    return repair.read_repair(path, repair.detect(path), "g")


@pytest.mark.parametrize(
    ("rules", "text"),
    [
        (words(3) + b"CAT" + words(1, 0, 3, 3), words(4, 2, 3)),
        (words(3) + b"CAT" + words(4, 4, 1, 0), words(3, 2, 4)),  # a later rule is used
        (words(256, 65, 67, 256, 256), words(257, 84, 256)),
        (words(256) + bytes(range(256))[::-1] + words(190, 188), words(256, 256, 171, 256)),
        (words(256), words(*b"ACACTAC")),
    ],
)
def test_both_kinds_of_repair_are_told_apart_and_read(tmp_path, rules, text):
    assert expand(read_pair(tmp_path, rules, text).rules) == [b"ACACTAC"]


def test_rules_may_be_a_million_deep(tmp_path):
    pairs = [number for symbol in range(256, 256 + 10**6) for number in (symbol, 67)]
    program = read_pair(tmp_path, words(256, 65, 65, *pairs), words(256 + 10**6))
    assert program.lengths.tolist() == [10**6 + 2]
    assert program.census().is_dna


DOUBLINGS = words(1) + b"A" + words(*(symbol for symbol in range(59) for _ in "ab"))


@pytest.mark.parametrize(
    ("rules", "text", "message"),
    [
        (b"", words(0), "g.R is cut off before its first rule"),
        (words(3) + b"AC", words(0), "g.R is cut off before its first rule"),
        (words(1) + b"A" + words(0, 0, 1), words(1), "g.R is cut off in rule 1 (symbol 2)"),
        (words(1) + b"A" + words(0, 0), words(1, 2), "g.C: entry 1 is the undefined symbol 2"),
        (words(1) + b"A" + words(0, 9), words(1), "rule 0 (symbol 1) uses the undefined symbol 9"),
        (words(1) + b"A" + words(0, 0, 0, 3, 2, 1), words(1), "rule 1 (symbol 2) uses itself"),
        (words(1) + b"A" + words(0, 1), words(1), "rule 0 (symbol 1) uses itself"),
        (words(1) + b"A", words(0) + b"\0", "g.C is cut off in entry 1"),
        (words(1) + b"A", b"", "g.C is empty"),
        (words(2) + b"AA", words(0), "maps two terminals to one byte"),
        (words(2**31), words(0), "claims 2,147,483,648 terminals"),
        (DOUBLINGS + words(59, 59), words(0), "rule 59 (symbol 60) is longer than the limit"),
        (DOUBLINGS, words(59, 59), "g.C: the text is longer than the limit"),
    ],
)
def test_a_bad_pair_is_refused_with_its_rule(tmp_path, rules, text, message):
    with pytest.raises(DataError) as error:
        read_pair(tmp_path, rules, text)
    assert message in str(error.value)


def test_the_missing_half_is_named(tmp_path):
    with pytest.raises(FileError, match=r"no file .*g\.C"):
        repair.read_repair(written(tmp_path, words(256), "g.R"), "bigrepair", "g")
