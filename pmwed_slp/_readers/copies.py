"""Files of a folder that repeat another, which would double a genome's hits.

A download holds one genome in several formats, or an archive beside its unpacked files. Of these,
FASTA is kept before the other formats, and those before GFF3.
"""

import os
from collections import defaultdict
from collections.abc import Iterator

from pmwed_slp._readers import formats
from pmwed_slp._readers.candidates import Candidate, Kind
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.remarks import Remarks


def with_copies_marked(candidates: list[Candidate]) -> list[Candidate]:
    if all(c.item.is_on_disk and c.item.format not in formats.SIGNED for c in candidates):
        return candidates
    unpacked = {_identity(each) for each in candidates if each.item.is_on_disk}
    copies = {
        number
        for number, each in enumerate(candidates)
        if each.item.in_archive and _identity(each) in unpacked and each.kind is not Kind.LINK
    }
    copies.update(_other_formats(candidates))
    return [
        each._replace(kind=Kind.COPY) if number in copies else each
        for number, each in enumerate(candidates)
    ]


def with_annotations_last(candidates: Iterator[Candidate]) -> Iterator[Candidate]:
    """On a pipe, what came earlier cannot be read again, so GFF3 files are judged by name alone."""
    annotations, samples = [], set()
    for each in candidates:
        if each.item.format == "gff":
            annotations.append(each)
            continue
        if each.kind is Kind.DNA:
            samples.add(_sample(each))
        yield each
    for each in annotations:
        yield each._replace(kind=Kind.COPY) if _sample(each) in samples else each


def _identity(candidate: Candidate) -> tuple[str, int | None, int]:
    return os.path.basename(candidate.item.path), candidate.item.size, candidate.head_hash


def _sample(candidate: Candidate) -> tuple[str, str]:
    return os.path.dirname(candidate.item.path), candidate.item.sample


def _other_formats(candidates: list[Candidate]) -> Iterator[int]:
    """Yield the numbers of the files whose genome is also there in a preferred format."""
    with_id, with_sample = defaultdict(list), defaultdict(list)
    for number, each in enumerate(candidates):
        if each.first_id and each.item.format != "gff":
            with_id[each.first_id].append(number)
            with_sample[_sample(each)].append(number)
    fasta_beside = defaultdict(list)
    for each in candidates:
        if each.first_id and each.item.format == "fasta":
            fasta_beside[os.path.dirname(each.item.path), each.first_id].append(each.item.sample)

    suspects = {}
    for number, each in enumerate(candidates):
        if each.item.format not in formats.SIGNED:
            continue
        folder, sample = _sample(each)
        # NCBI puts genomic.gbff beside ACCESSION_ASSEMBLY_genomic.fna.
        if any(f"_{name}".endswith(f"_{sample}") for name in fasta_beside[folder, each.first_id]):
            yield number
        elif each.item.format == "gff":
            suspects[number] = {*with_id[each.first_id], *with_sample[folder, sample]}
        else:
            same_name = with_sample[folder, sample]
            suspects[number] = {
                other
                for other in same_name
                if candidates[other].item.format == "fasta"
                and each.first_id.startswith(candidates[other].first_id)  # as in a glued LOCUS line
            }

    # Strains often share their ids, so only the letters can decide. An archive is read in order.
    compared = {number for number in suspects if suspects[number]}.union(*suspects.values())
    digests = {number: _digest(candidates[number].item) for number in sorted(compared)}
    for number, others in suspects.items():
        if any(digests[other] == digests[number] for other in others):
            yield number


def _digest(item: Input) -> bytes:
    import hashlib

    from pmwed_slp._readers.sequences.any_format import ChunkReader

    digest = hashlib.sha256()
    for chunk in ChunkReader(None, False, Remarks()).read(item):
        digest.update(chunk.letters.tobytes().upper())
    return digest.digest()
