"""The fuzzer's cases for the readers of sequence files and archives.

A sound file must give its records. A damaged one must be refused with one of our errors, or give
an index that passes `check`. Where the format shows damage, no record may come out changed.
"""

import gzip
import logging
import random
import zipfile

import pmwed_slp as pw
from pmwed_slp._collection import maintenance
from tools import file_forms as forms

_SPLINTERS = b"\0\1\xff\n\r\t /<>+-,;*019ANSPLW"


def _members(records):
    return {f"d/{name}.fa": forms.fasta({name: text}) for name, text in records.items()}


def _trimmed(tar):
    """Leave out the padding, in which most damage would otherwise land."""
    return tar[: (len(tar.rstrip(b"\0")) + 1023) // 512 * 512]


_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA)
WRITERS = {
    "fasta": lambda records, rng: forms.fasta(records),
    "genbank": lambda records, rng: forms.genbank(records),
    "embl": lambda records, rng: forms.embl(records),
    "gff": lambda records, rng: forms.gff(records),
    "2bit": lambda records, rng: forms.twobit(records, rng.choice("<>"), rng.randrange(2)),
    "gfa": lambda records, rng: forms.gfa(records, rng, rng.choice((0, 3))),
    "walks": lambda records, rng: forms.gfa(records, rng, walks=True),
    "zip": lambda records, rng: forms.zipped(_members(records), rng.choice(_METHODS)),
    "tar": lambda records, rng: _trimmed(forms.tarred(_members(records))),
    "nested": lambda records, rng: gzip.compress(
        forms.tarred({"in.zip": forms.zipped({"a.gb.gz": gzip.compress(forms.genbank(records))})})
    ),
    "repair": lambda records, rng: forms.repair(
        forms.fasta(records), rng.choice(("map", "big", "bare")), rounds=15
    ),
}
_SHOW_A_CUT = {"genbank", "embl", "2bit", "zip", "tar", "nested"}
_HAVE_CHECKSUMS = {"zip", "nested"}


def _changed(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice((1, 1, 2, 5))):
        at, new = rng.randrange(len(data) + 1), bytes(rng.choices(_SPLINTERS, k=rng.randrange(3)))
        data[at : at + rng.choice((len(new), len(new), 0, 9))] = new
    return bytes(data)


def examine_reader(folder, seed, number):
    """Raise if anything is amiss, and return how far the file got."""
    rng = random.Random(f"{seed} {number}")
    kind, harm = rng.choice(list(WRITERS)), rng.choice(("none", "cut", "changed", "changed"))
    name = "s#1#c{}" if kind == "walks" else "X{}.1"
    records = {
        name.format(at): forms.random_letters(rng, rng.randint(1, 150))
        for at in range(rng.randint(1, 3))
    }
    data, path = WRITERS[kind](records, rng), folder / "case"
    if kind == "repair":
        path = folder / "pair.R"
        data, text = data
        (folder / "pair.C").write_bytes(text)
    if harm != "none":
        data = data[: rng.randrange(len(data))] if harm == "cut" else _changed(data, rng)
    path.write_bytes(data)
    logging.disable(logging.WARNING)
    try:
        index = pw.build(path)
    except pw.Error as error:
        assert harm != "none" and str(path.with_suffix("")) in str(error), error
        return "inputs refused"
    finally:
        logging.disable(logging.NOTSET)
    index.save(folder / "built.pmw")
    maintenance.check(folder / "built.pmw")
    found = {record: bytes(index[record]) for record in index}
    expected = {record: text.upper().encode() for record, text in records.items()}
    if harm == "none":
        assert found == expected
    elif list(found) != ["case"] and kind in (_SHOW_A_CUT if harm == "cut" else _HAVE_CHECKSUMS):
        assert found.items() <= expected.items(), "a record came out changed"
        assert kind != "zip" or len(found) == len(expected), "a member was lost"
    return "inputs read"
