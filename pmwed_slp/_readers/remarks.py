"""What a user should know about how files were read: one line per topic, for all the files."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.inputs import Input, some_of

_FORMAT_NAMES = {
    "fasta": "FASTA",
    "fastq": "FASTQ; the qualities are dropped",
    "genbank": "GenBank; the features are dropped",
    "embl": "EMBL; the features are dropped",
    "gff": "GFF3; the features are dropped",
    "2bit": "2bit",
    "gfa": "GFA",
    "raw": "raw bytes",
    "slp": "a grammar",
    "repair": "a RePair grammar",
    "bigrepair": "a BigRePair grammar",
}
_ROUTINE = {
    "fasta grammar": "took the records of the FASTA text in {files} ({count:,})",
    "comments": "passed over the title or comment lines in {files} ({count:,})",
    "numbers": "dropped the position numbers in {files} ({count:,})",
    "dropped gaps": "dropped the alignment gaps in {files} ({count:,})",
}
_CAUTIONS = {
    "blank": "there is no record in {files}",
    "damaged": "could not unpack {files}, so the bytes are taken as they are stored",
    "circle": "there are records declared as circular in {files}; without --circular, a search "
    "finds no hit across their origin",
    "glued locus": "name and length have run together in the LOCUS lines of {files} ({count:,}), "
    "so those ids end in the length; put a space between the two",
    "no letters": "passed over the entries or segments that have no sequence in {files} "
    "({count:,}); fetch them with their sequence",
    "segments": "there is no path or walk in {files}, so the segments are the records ({count:,}), "
    "and no hit across a link is found",
    "off the paths": "there are segments on no path or walk in {files} ({count:,}); "
    "they are not searched",
    "unstated overlaps": "there are links without a stated overlap in {files} ({count:,}); "
    "unless a path states it, their segments are joined end to end",
    "jumps": "the jumps of paths in {files} ({count:,}) are filled with N: as many as their "
    "distance, or 100 if that is unknown",
    "walk lengths": "there are walks in {files} ({count:,}) whose length is not the one stated, "
    "so the graph may be cut off or damaged",
    "gaps": "there are alignment gaps ('-' or '.') in {files} ({count:,}), and a search counts "
    "them as letters; --drop-gaps leaves them out",
    "signs": "there are digits or signs ({signs}) among the letters in {files} ({count:,}); "
    "they are stored, and match only themselves",
    "wide": "the raw bytes of {files} look like UTF-16 or UTF-32, which a pattern in UTF-8 will "
    "not match; convert them with iconv",
    "header": "the first line of {files} opens like a FASTA header, but is stored as raw text; "
    "--format fasta reads it as FASTA",
    "lines": "the line breaks in {files} ({count:,}) are stored as letters, so a hit across one "
    "pays for it; --format fasta reads bare lines as one sequence",
    "not dna": "the alphabet is dna, but the letters in {files} are not; "
    "build that apart, or choose with --alphabet",
    "dna": "the alphabet is {alphabet}, so the DNA in {files} is searched on one strand only; "
    "build that apart, or choose with --alphabet",
}
_FEWEST_LETTERS = 50  # fewer letters say little about a file's alphabet


class Remarks:
    def __init__(self) -> None:
        self._files: defaultdict[str, list[str]] = defaultdict(list)
        self._counts: Counter[str] = Counter()
        self._signs: set[int] = set()

    def add(self, topic: str, item: Input, count: int = 1) -> None:
        if count:
            if topic != "circle" or item.name not in self._files[topic][-1:]:
                self._files[topic].append(item.name)
            self._counts[topic] += count

    def of_letters(self, item: Input, census: Census) -> None:
        is_dna = census.is_dna
        if census.letters >= _FEWEST_LETTERS:
            self.add("dna" if is_dna else "not dna", item)
        if item.format != "raw":
            self._signs.update(signs := census.signs())
            self.add("signs", item, census.of(signs))
        elif is_dna and census.of(b"\n") > 1:
            self.add("lines", item, census.of(b"\n"))

    def why_nothing(self) -> str:
        """Say what to do about inputs that gave no record."""
        if "no letters" in self._files:
            return "its entries have annotation but no sequence, so fetch them with their sequence"
        return "check the input"

    def account(self) -> Iterator[str]:
        """Say which formats were read, and what was routinely left out."""
        for format, name in _FORMAT_NAMES.items():
            if format in self._files:
                yield f"read {some_of(self._files[format])} as {name}"
        yield from self._lines(_ROUTINE, "")

    def cautions(self, alphabet: Alphabet, was_given: bool, circular: bool) -> Iterator[str]:
        """Say what may keep a search from finding what the user expects."""
        silent = {"dna" if alphabet.is_nucleic else "not dna"}
        if was_given:
            silent |= {"dna", "not dna"}
        if circular:
            silent.add("circle")
        if alphabet.is_text:
            silent |= {"signs", "lines"}
        return self._lines(
            {key: _CAUTIONS[key] for key in _CAUTIONS if key not in silent}, alphabet.name
        )

    def _lines(self, templates: dict[str, str], alphabet: str) -> Iterator[str]:
        signs = ", ".join(repr(chr(sign)) for sign in sorted(self._signs)[:6])
        for topic, template in templates.items():
            if topic in self._files:
                files, count = some_of(self._files[topic]), self._counts[topic]
                yield template.format(files=files, count=count, signs=signs, alphabet=alphabet)
