"""Which files of a folder or an archive are read. The others are named in a remark.

Sequence files go before raw ones, and genomes before proteins, with which they cannot share an
alphabet. The alphabet bytes takes every file that is not hidden.
"""

import itertools
import os
import re
from collections import defaultdict
from collections.abc import Callable, Iterator

from pmwed_slp._alphabets import BYTES, PROTEIN, Alphabet
from pmwed_slp._errors import DataError
from pmwed_slp._files.spool import Spool
from pmwed_slp._readers.candidates import Candidate, Kind
from pmwed_slp._readers.copies import with_annotations_last, with_copies_marked
from pmwed_slp._readers.formats import is_named_sequence
from pmwed_slp._readers.inputs import Input, some_of

_WHY_NOT = {
    Kind.DNA: "as DNA among proteins; --alphabet dna takes those instead",
    Kind.PROTEIN: "as proteins among genomes; --alphabet protein takes those instead",
    Kind.RAW: "as neither sequence files nor grammars; --alphabet bytes takes every file",
    Kind.COPY: "as seeming copies of another file, by name and first record; give them apart",
    Kind.LINK: "as links within an archive; to follow them, unpack it",
    Kind.BROKEN_LINK: "as links that lead to no file",
    Kind.HIDDEN: "as hidden; to take one, name it as an input, after unpacking any archive",
    Kind.PIPE: "as pipes or devices; to take one, name it as an input",
}
_OF_A_DOWNLOAD = re.compile(
    r"dataset_catalog\.json|.*(data|sequence)_report\.jsonl|data_summary\.tsv|fetch\.txt"
    r"|md5checksums\.txt|.*_assembly_(report|stats)\.txt|filereport_.*|SraRun(Table|Info)\..*"
)
_METADATA = re.compile(
    r"(readme|licen[cs]e|manifest|.*md5|.*sums?\b|.*metadata).*|.*\.(jsonl?|[ct]sv|xml|ya?ml)(\.gz)?",
    re.IGNORECASE,
)
_CHECKSUMS_OR_METADATA = re.compile(r"md5|sums?\b|metadata", re.IGNORECASE)


class Selection:
    def __init__(self, alphabet: Alphabet | None, notify: Callable[[str], None]) -> None:
        self._takes_any, self._notify = alphabet is BYTES, notify
        self._wanted, self._unwanted = Kind.DNA, Kind.PROTEIN
        if alphabet is PROTEIN:
            self._wanted, self._unwanted = Kind.PROTEIN, Kind.DNA

    def among(self, found: Iterator[Candidate], where: str, once: bool = False) -> Iterator[Input]:
        """Files that can be read only `once` are copied, until the first wanted one decides."""
        passed = defaultdict[Kind, list[str]](list)
        found = _without_hidden_and_pipes(found, passed)
        if self._takes_any:
            rest = found
        else:
            rest = with_annotations_last(found) if once else iter(with_copies_marked(list(found)))
        opening, spool = [], Spool()
        for candidate in rest:
            if candidate.kind is self._wanted:
                opening.append(candidate)
                break
            if once and candidate.kind not in (Kind.OTHER, Kind.LINK):
                candidate = candidate._replace(item=spooled(candidate.item, spool))
            opening.append(candidate)
        if not opening and (hidden := passed.get(Kind.HIDDEN)):
            raise DataError(
                f"{where} has only hidden files: {some_of(sorted(set(hidden)))}; name them as "
                "inputs, after unpacking any archive"
            )
        unwanted = self._unwanted_kinds(opening, where)
        for item, kind, *_ in itertools.chain(opening, rest):
            if kind in unwanted:
                passed[kind if kind in _WHY_NOT else Kind.RAW].append(item.name)
            else:
                yield item
        if Kind.RAW in unwanted:  # beside genomes, the likes of .DS_Store are not worth a remark
            passed[Kind.HIDDEN] = list(filter(_may_be_genome, passed[Kind.HIDDEN]))
        for kind, names in passed.items():
            if names:
                self._notify(f"passed over {some_of(sorted(set(names)))}, {_WHY_NOT[kind]}")

    def _unwanted_kinds(self, candidates: list[Candidate], where: str) -> set[Kind]:
        kinds = {candidate.kind for candidate in candidates}
        unwanted = {Kind.OTHER, Kind.COPY, Kind.LINK, Kind.BROKEN_LINK}
        if self._wanted in kinds and not self._takes_any:
            unwanted.add(self._unwanted)
        if kinds & {Kind.DNA, Kind.PROTEIN, Kind.UNSURE}:
            return unwanted if self._takes_any else unwanted | {Kind.RAW, Kind.LIST}
        if Kind.RAW not in kinds and not self._takes_any:
            unwanted.add(Kind.LIST)
        is_sequence_meant = not self._takes_any and not any(c.is_bare_dna for c in candidates)
        if is_sequence_meant and _is_only_metadata(candidates):
            names = some_of([os.path.basename(candidate.item.path) for candidate in candidates])
            raise DataError(
                f"{where} holds metadata but no sequence ({names}); download it again with the "
                "genomes or, to index its text, use --alphabet bytes"
            )
        for refusal in filter(None, (candidate.refusal for candidate in candidates)):
            if Kind.RAW not in kinds or (refusal.is_biological and is_sequence_meant):
                raise refusal
        if kinds <= unwanted:
            raise DataError(f"{where} has no file that can be read; check the name")
        return unwanted


def _without_hidden_and_pipes(
    found: Iterator[Candidate], passed: defaultdict[Kind, list[str]]
) -> Iterator[Candidate]:
    """They have no say in the choice among the other files. Their names go into `passed`."""
    for candidate in found:
        if candidate.kind in (Kind.HIDDEN, Kind.PIPE):
            passed[candidate.kind].append(candidate.item.name)
        else:
            yield candidate


def _may_be_genome(path: str) -> bool:
    """macOS keeps the attributes of a.fa in ._a.fa."""
    return is_named_sequence(path) and not os.path.basename(path).startswith("._")


def spooled(item: Input, spool: Spool) -> Input:
    """Copy an input that can be read only once, so that it can be read later, and again."""
    span = spool.add(item.chunks())
    return item._replace(chunks=lambda: spool.chunks(span))


def _is_only_metadata(candidates: list[Candidate]) -> bool:
    """A folder of tables or JSON may well be meant as text, unless its names suggest a download."""
    names = [os.path.basename(candidate.item.path) for candidate in candidates]
    is_download = all(candidate.item.in_archive for candidate in candidates) or any(
        map(_CHECKSUMS_OR_METADATA.search, names)
    )
    is_all_metadata = bool(names) and all(map(_METADATA.fullmatch, names))
    return any(map(_OF_A_DOWNLOAD.fullmatch, names)) or (is_download and is_all_metadata)
