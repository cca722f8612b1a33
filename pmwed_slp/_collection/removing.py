"""Taking records out of an index, by name or because newer ones replace them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.originals import Originals
from pmwed_slp._collection.subsets import Subset
from pmwed_slp._errors import DataError, UsageError
from pmwed_slp._readers.formats import without_compression
from pmwed_slp._readers.inputs import some_of
from pmwed_slp._records import Records
from pmwed_slp._records.choosing import choice_of, numbers_by_key
from pmwed_slp._records.files import NO_DIGEST
from pmwed_slp._records.layout import RAW
from pmwed_slp._records.naming import names_of
from pmwed_slp._records.ragged import starts_of
from pmwed_slp._records.table import Choice

_Notify = Callable[[str], None]
# An accession ends in a digit, so `contig.1` and `contig.2` are no versions of each other.
_VERSIONED = re.compile(r"([A-Za-z][A-Za-z_]*(?:\d+[A-Z]\d*)?\d+)\.\d{1,3}")
_MOST_RENAMES_NAMED = 20


def named(records: Records, names: Any) -> Choice:
    return choice_of(records, names, refuses_doubt=True)


def without(collection: Collection, removed: Choice) -> Collection:
    """Return what a build of the other records would give."""
    columns = collection.records.columns
    counts = collection.records.counts_by_stretch(removed.records)
    digests = columns.files.file_digests
    is_cut = (counts > 0) & (counts < columns.sample_sizes) & (digests != NO_DIGEST)
    originals = Originals(collection) if is_cut.any() else None
    for file in np.flatnonzero(is_cut).tolist():  # or its new digest would hide the damage
        if originals and originals.digest(file) != digests[file]:
            raise DataError(
                f"the sample {collection.records.stretch_samples[file]!r} does not come back as it "
                "was read, so the index is damaged. Restore it from a copy, or build it again"
            )
    return Subset(collection, removed.inverted()).alone()


def replaced(old: Records, new: Records, replace: str | None) -> Choice:
    """Return the old records that give way to the new ones."""
    sizes = old.columns.sample_sizes
    if replace == "samples":
        samples = set(new.stretch_samples)
        stretches = np.array([sample in samples for sample in old.stretch_samples], np.bool_)
        return Choice(stretches.repeat(sizes), stretches)
    choice = Choice(np.zeros(len(old), np.bool_), np.zeros(len(sizes), np.bool_))
    if replace == "records":
        new_owners, old_owners = _by_accession(new), _by_accession(old)
        for name in (name for name in new_owners if name in old_owners):
            _refuse_shared(name, old, old_owners[name], "in the index")
            _refuse_shared(name, new, new_owners[name], "among the new files")
            choice.records[old_owners[name]] = True
    return choice


def check_replace(replace: str | None) -> None:
    if replace not in (None, "records", "samples"):
        raise UsageError(f"replace is {replace!r}; use records or samples")


def report_removal(
    old: Records, removed: Choice, new: Records, inform: _Notify, warn: _Notify
) -> None:
    """Say what went, and which ids changed. `new` begins with the old records that were kept."""
    gone = [old.ids[number] for number in np.flatnonzero(removed.records)]
    if gone:
        inform(f"removed {len(gone):,} record{'s' * (len(gone) > 1)}: {some_of(gone)}")
    left = set(old.chosen(removed.inverted()).stretch_samples)
    if samples := [name for name in dict.fromkeys(old.stretch_samples) if name not in left]:
        inform(
            f"removed {len(samples):,} whole sample{'s' * (len(samples) > 1)}: {some_of(samples)}"
        )
    lost = set(samples)
    owned = zip(old.paths, old.stretch_samples, strict=True)
    files = dict.fromkeys((path, sample) for path, sample in owned if path and sample in lost)
    if len(files) > len({sample for _, sample in files}):  # such as every isolate's contigs.fasta
        paths = [path for path, _ in files]
        warn(f"a sample can have several files, and {len(paths):,} were removed: {some_of(paths)}")
    kept = (old.ids[number] for number in np.flatnonzero(~removed.records))
    pairs = zip(kept, new.ids, strict=False)
    if changes := [f"{before} is now {after}" for before, after in pairs if before != after]:
        cause = "other records of their name have come or gone"
        if not gone:
            cause = "new records share names with old ones"
        more = len(changes) - _MOST_RENAMES_NAMED
        rest = f" and {more:,} more; `pmwed-slp info INDEX --records` lists them" * (more > 0)
        warn(f"{cause}, so ids change: {', '.join(changes[:_MOST_RENAMES_NAMED])}{rest}")


def repeats(old: Records, new: Records) -> Iterator[str]:
    """Remark on new files that the index has already, and on new versions of its records."""
    yield from _repeated_files(old, new)
    old_names, old_owners = names_of(old.columns.headers), _by_accession(old)
    new_names = names_of(new.columns.headers)
    versions = [
        f"{new_names[number]} of {old_names[old_owners[name][0]]}"
        for name, numbers in _by_accession(new).items()
        if name in old_owners
        for number in numbers
        if any(old_names[other] != new_names[number] for other in old_owners[name][:2])
    ]
    if versions:
        yield (
            f"there are new versions of old records, and both are kept: {some_of(versions)}; "
            "`append --replace records` removes the old ones"
        )


def _repeated_files(old: Records, new: Records) -> Iterator[str]:
    """`--replace samples` is advised only where it would remove just the earlier copies."""
    by_sample = numbers_by_key(old.stretch_samples)
    by_content = numbers_by_key(_contents(old))
    by_path = numbers_by_key(map(without_compression, old.paths))
    again: dict[str, bool] = {}  # whether the earlier copies are all that the sample has
    namesakes: dict[str, bool] = {}
    for content, path, sample in zip(_contents(new), new.paths, new.stretch_samples, strict=True):
        name = without_compression(path)
        if content in by_content and content[0]:
            again[path or sample] = by_content[content] == by_sample.get(sample)
        elif name and name in by_path:
            namesakes[name] = by_path[name] == by_sample.get(sample)
    if again:
        remedy = "`pmwed-slp info INDEX --files` lists the files, and `remove` takes a copy out"
        if all(again.values()):
            remedy = "`append --replace samples` keeps one copy"
        yield (
            f"the records of {some_of(list(again))} were already in the index, and are now there "
            f"twice; {remedy}"
        )
    if namesakes:
        remedy = "; `append --replace samples` keeps only the new one" * all(namesakes.values())
        yield (
            f"the index already has a file {some_of(list(namesakes))}, and now has both, so "
            f"`extract --to` needs --only to choose between them{remedy}"
        )


def _by_accession(records: Records) -> dict[str, list[int]]:
    """Group the records by their name without its version. A raw file's name has none."""
    numbers, forms = defaultdict(list), records.forms.tolist()
    for number, name in enumerate(names_of(records.columns.headers)):
        versioned = "." in name and forms[number] != RAW and _VERSIONED.fullmatch(name)
        numbers[versioned[1] if versioned else name].append(number)
    return numbers


def _refuse_shared(name: str, records: Records, numbers: list[int], where: str) -> None:
    samples = list(dict.fromkeys(records.samples[number] for number in numbers))
    if len(samples) > 1:
        raise DataError(
            f"several samples {where} have a record {name!r} ({some_of(samples)}), so nothing was "
            "changed. Use --replace samples, or `pmwed-slp remove` for the ones that are to go"
        )


def _contents(records: Records) -> Iterator[tuple[bytes, bytes, bytes]]:
    """Yield the headers, lengths and digests of each input's records."""
    columns, firsts = records.columns, starts_of(records.columns.sample_sizes).tolist()
    header_starts = records.header_starts[firsts].tolist()
    for at in range(len(firsts) - 1):
        own = slice(firsts[at], firsts[at + 1])
        headers = columns.headers[header_starts[at] : header_starts[at + 1]]
        yield headers, columns.lengths[own].tobytes(), columns.digests[own].tobytes()
