"""From files to an index: sequences stream through the builder, and grammars are imported whole.

The alphabet depends on all the letters, but a pipe can be read only once. So the builder starts on
a guess. In the rare case that it was wrong, the letters are spelled out again from the grammar.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Ints
from pmwed_slp._collection.collection import Collection
from pmwed_slp._collection.parallel_builder import ParallelBuilder
from pmwed_slp._files.streams import CHUNK_SIZE, Pathlike
from pmwed_slp._files.text import narrowed
from pmwed_slp._grammar.arena import Arena
from pmwed_slp._grammar.pruning import prune
from pmwed_slp._grammar.rules import import_rules
from pmwed_slp._readers.census import Census
from pmwed_slp._readers.formats import SEQUENCE_FORMATS
from pmwed_slp._readers.grammars.programs import Program
from pmwed_slp._readers.grammars.repair import read_repair
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.intake import Intake
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.sequences.chunks import GAPS
from pmwed_slp._readers.sequences.folding import LetterFolder
from pmwed_slp._readers.sequences.reader import SequenceReader
from pmwed_slp._records import Records
from pmwed_slp._records.imported import imported_records
from pmwed_slp._records.ragged import starts_of
from pmwed_slp._threads import thread_count


class _Imported(NamedTuple):
    program: Program
    item: Input
    place: int  # the number of other inputs before it, which are no grammars


def build_collection(
    paths: Pathlike | Iterable[Pathlike],
    alphabet: Alphabet | None = None,
    *,
    threads: int | None = None,
    **reading: Any,
) -> Collection:
    """`reading` is for `Intake.of`."""
    threads = thread_count(threads)
    return compressed(Intake.of(paths, alphabet, **reading), threads)


def compressed(intake: Intake, threads: int, most_symbols_kept: int = 1 << 24) -> Collection:
    """A large parse is dropped once it is pruned, as searching and writing do not need it."""
    given, drop_gaps, remarks, imported = intake.alphabet, intake.drop_gaps, Remarks(), []
    with ParallelBuilder(threads) as builder:
        reader = SequenceReader(given, drop_gaps, builder.feed, remarks)
        for item in intake.filled(remarks, with_blank=True):
            if item.format in (*SEQUENCE_FORMATS, "blank"):
                reader.read(item)
            else:
                program = _read_program(item, given, drop_gaps, remarks)
                imported.append(_Imported(program, item, reader.inputs_read))
        if not imported and not len(reader):
            raise intake.no_record(remarks)
        alphabet = given or _choose_alphabet(reader, [part.program for part in imported])
        guess, records = reader.finish(alphabet)
        arena, roots = builder.finish()
    if guess != alphabet:
        misfolded = Collection(guess, arena, roots, records)
        arena, roots, records = _fold_again(misfolded, alphabet, threads)
    if imported:
        roots, records = _with_imports(arena, roots, records, imported, alphabet)
    intake.report(remarks, alphabet, records)
    if len(arena) > most_symbols_kept:
        arena.rest()
        return Collection.loaded(alphabet, prune(arena.grammar, roots), records, intake.shown)
    return Collection(alphabet, arena, roots, records)


def _read_program(
    item: Input, alphabet: Alphabet | None, drop_gaps: bool, remarks: Remarks
) -> Program:
    if item.format == "slp":
        from pmwed_slp._readers.grammars.slp import parse_slp

        return parse_slp(b"".join(narrowed(item.chunks(), item.name)), item.name)
    program = read_repair(item.path, item.format, item.record_name)
    if alphabet and alphabet.is_text:
        return program
    from pmwed_slp._readers.grammars.fasta import as_records

    if (program := as_records(program, GAPS if drop_gaps else b"")).is_fasta:
        remarks.add("fasta grammar", item, len(program.names))
        remarks.add("gaps", item, program.count(GAPS))
    return program


def _choose_alphabet(reader: SequenceReader, programs: list[Program]) -> Alphabet:
    for program in programs:
        if program.alphabet:
            return program.alphabet
    census = Census()
    for part in (reader.source.census, *(program.census() for program in programs)):
        census.add(part)
    has_text = reader.source.has_raw or not all(program.is_fasta for program in programs)
    return census.alphabet(has_text)


def _fold_again(index: Collection, alphabet: Alphabet, threads: int) -> tuple[Arena, Ints, Records]:
    folder, records = LetterFolder(alphabet), index.records
    with ParallelBuilder(threads) as builder:
        for number, length in enumerate(records.lengths.tolist()):
            layout = records.layout(number)
            for start in range(0, max(length, 1), CHUNK_SIZE):
                end = min(start + CHUNK_SIZE, length)
                letters = np.array(layout.respell(index.letters(number, start, end), start))
                builder.feed(folder.fold(letters, np.full(int(end == length), end - start)))
        return *builder.finish(), Records(records.columns._replace(**folder.columns()))


def _with_imports(
    arena: Arena, roots: Ints, records: Records, imported: list[_Imported], alphabet: Alphabet
) -> tuple[Ints, Records]:
    """Put each grammar's records where its file stood among the inputs."""
    all_roots, tables, done = [], [], 0
    firsts = starts_of(records.columns.sample_sizes)
    for program, item, place in imported:
        all_roots += [
            roots[firsts[done] : firsts[place]],
            import_rules(arena, program.folded(alphabet)),
        ]
        tables += [
            records.stretches(done, place),
            imported_records(program.names, program.lengths, item.sample, item.kept_path),
        ]
        done = place
    tables.append(records.stretches(done, len(firsts)))
    return np.concatenate([*all_roots, roots[firsts[done] :]]), Records.concatenate(tables)
