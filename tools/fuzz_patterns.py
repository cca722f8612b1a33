"""Fuzz the pattern readers: `python -m tools.fuzz_patterns --cases 10000`.

A case is a set of random assays, spelt and laid out in a random way, and must be read exactly.
Then it is damaged. It may be refused, but an oligo that is still whole must be searched or named.
"""

import argparse
import csv
import datetime
import io
import random
import re
import tempfile
import zipfile
from collections import Counter
from pathlib import Path
from xml.sax.saxutils import escape

from pmwed_slp._alphabets import DNA
from pmwed_slp._errors import DataError
from pmwed_slp._readers.patterns.assays import read_assays
from pmwed_slp._readers.patterns.reader import read_patterns

_ROLES = [
    ("forward", "reverse", "probe"),
    ("F", "R", "P"),
    ("Fwd", "Rev", "Probe"),
    ("LEFT", "RIGHT", "PROBE"),
]
_LABELS = [
    "{}",
    "5'-{}-3'",
    "FAM-{}-BHQ1",
    "/56-FAM/{}/3IABkFQ/",
    "[6FAM]{}[TAM]",
    "5\u2032-VIC-{}-MGB-3\u2032",
    "HEX-{}-TAMRA",
]
_DAMAGE = [*' \t,;"#-/()\n>', "", "NA", "see text", "\xe9", "\n\n", "\t\t", "3'"]
_OFFICE = "http://schemas.openxmlformats.org"


def workbook(sheets):
    """Return the least .xlsx file that holds these rows of text, numbers and dates, by sheet name.

    A row is a list, or a dictionary of its cells by places such as "B3".
    """

    def cell(value, place=""):
        if isinstance(value, str):
            return f'<c{place} t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        if isinstance(value, datetime.datetime):
            return f'<c{place} t="d"><v>{value.isoformat()}</v></c>'
        return f"<c{place}><v>{value}</v></c>"

    def cells(row):
        if isinstance(row, dict):
            return "".join(cell(value, f' r="{place}"') for place, value in row.items())
        return "".join(map(cell, row))

    listing = links = ""
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for number, (name, rows) in enumerate(sheets.items(), 1):
            listing += f'<sheet name="{name}" sheetId="{number}" r:id="s{number}"/>'
            kind = f"{_OFFICE}/officeDocument/2006/relationships/worksheet"
            links += (
                f'<Relationship Id="s{number}" Type="{kind}" Target="worksheets/{number}.xml"/>'
            )
            body = "".join(f"<row>{cells(row)}</row>" for row in rows)
            sheet = f"<worksheet><sheetData>{body}</sheetData></worksheet>"
            archive.writestr(f"xl/worksheets/{number}.xml", sheet)
        space = f'xmlns:r="{_OFFICE}/officeDocument/2006/relationships"'
        archive.writestr(
            "xl/workbook.xml", f"<workbook {space}><sheets>{listing}</sheets></workbook>"
        )
        archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{links}</Relationships>")
        kind = f"{_OFFICE}/officeDocument/2006/relationships/officeDocument"
        root = f'<Relationship Id="w" Type="{kind}" Target="xl/workbook.xml"/>'
        archive.writestr("_rels/.rels", f"<Relationships>{root}</Relationships>")
    return data.getvalue()


def _spelt(rng, letters, may_space):
    ways = [
        letters,
        letters,
        letters.lower(),
        "".join(f"r{base}" for base in letters.replace("T", "U")),
        "*".join(letters[:3]) + "+" + letters[3:],
        letters[:9] + "/ZEN/" + letters[9:],
    ]
    if may_space:
        ways.append(" ".join(re.findall("..?.?", letters)))
    return rng.choice(_LABELS).format(rng.choice(ways))


def _row_per_assay(rng, assays, roles):
    order, none = rng.sample(range(3), 3), rng.choice(["", "-", "NA", "n/a"])
    rows = [["Assay", *(roles[at] for at in order), "Size"]]
    for name, oligos in assays.items():
        cells = [_spelt(rng, oligos[at], True) if at < len(oligos) else none for at in order]
        rows.append([name, *cells, rng.randrange(70, 200)])
    return rows


def _row_per_oligo(rng, assays, roles):
    header = rng.choice([["Name", "Sequence (5'-3')", "Tm"], ["Bezeichnung", "Basen", "Tm"], []])
    return [header] * bool(header) + [
        [f"{name}_{role}", _spelt(rng, letters, True), rng.randrange(50, 70)]
        for name, oligos in assays.items()
        for role, letters in zip(roles, oligos, strict=False)
    ]


def _bed(rng, assays, roles):
    return [
        ["chr", 10, 30, f"{name}_{role}_1", 1, "+-+"[at], _spelt(rng, oligos[at], False)]
        for name, oligos in assays.items()
        for at, role in enumerate(_ROLES[-1][: len(oligos)])
    ]


def case(rng):
    """Return the assays' oligos by name, and a file that holds them."""
    assays = {
        f"{rng.choice(['N', 'orf1ab', 'Flu-A', 'x'])}_{number}": [
            "".join(rng.choices("ACGT", k=rng.randint(17, 30))) for _ in range(rng.randint(2, 3))
        ]
        for number in range(1, rng.randint(2, 5))
    }
    roles, form = rng.choice(_ROLES), rng.choice(["table", "table", "workbook", "fasta", "lines"])
    if form in ("table", "workbook"):
        rows = rng.choice([_row_per_assay, _row_per_oligo, _bed])(rng, assays, roles)
        rows = [["Our panel"]] * rng.randrange(2) + rows
        if form == "workbook":
            return assays, workbook({"Read me": [["Ordered in May"]], "Oligos": rows})
        csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t")).writerows(rows)
        return assays, text.getvalue()
    if form == "lines" and rng.randrange(2):
        lines = [[name, *(_spelt(rng, it, False) for it in all)] for name, all in assays.items()]
        return assays, "".join(" ".join(line) + "\n" for line in [["name", *roles], *lines])
    line = ">{}-{}\n{}\n" if form == "fasta" else "{}-{} {}\n"
    return assays, "".join(
        line.format(name, role, _spelt(rng, letters, True))
        for name, oligos in assays.items()
        for role, letters in zip(roles, oligos, strict=False)
    )


def _write(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)


def examine(rng, path):
    """Try one case, raise if anything is amiss, and return what became of its damaged form."""
    assays, content = case(rng)
    _write(path, content)
    oligos = [letters.encode() for each in assays.values() for letters in each]
    assert sorted(read_patterns(path, DNA).values()) == sorted(oligos)
    read = {
        assay.name: [letters.decode() for role in assay[1:] for letters in role.values()]
        for assay in read_assays(path, DNA)
    }
    assert read == assays
    at = rng.randrange(len(content))
    new = rng.choice(_DAMAGE) if isinstance(content, str) else rng.randbytes(1)
    _write(path, damaged := content[:at] + new + content[at + rng.randrange(2) :])
    messages = []
    try:
        found = read_patterns(path, DNA, messages.append).values()
    except DataError as error:
        assert str(path) in str(error), error
        return "refused"
    for letters in oligos if isinstance(damaged, str) else ():
        if re.search(rf"(^|[\s,;]){letters.decode()}($|[\r\n\t,;])", damaged):
            is_named = any(
                not message.startswith("read ") and "stripped" not in message
                for message in messages
            )
            assert letters in found or is_named, f"{letters} is lost in silence"
    return "read"


def fuzz(folder, seed, numbers, examine=examine):
    outcomes = Counter()
    for number in numbers:
        try:
            outcomes[examine(random.Random(f"{seed} {number}"), folder / "case")] += 1
        except Exception as error:
            error.add_note(f"The file: {(folder / 'case').read_bytes()[:1500]}")
            error.add_note(f"To repeat it, run the fuzzer with --seed {seed} --first {number}")
            raise
    return outcomes


def main(module, description, examine):
    parser = argparse.ArgumentParser(f"python -m {module}", description=description)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--cases", type=int, default=2000)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="pmwed-slp-fuzz-") as scratch:
        numbers = range(asked.first, asked.first + asked.cases)
        print(dict(fuzz(Path(scratch), asked.seed, numbers, examine)))


if __name__ == "__main__":
    main("tools.fuzz_patterns", __doc__, examine)
