"""A request for lines: its patterns, and the documents of its sources."""

import functools
import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, cast

import numpy as np

from pmwed_slp._alphabets import Alphabet, as_bytes, as_text
from pmwed_slp._arrays import Ints
from pmwed_slp._collection.collection import Collection, Searchable, load
from pmwed_slp._costs import Costs
from pmwed_slp._errors import Error, FileError, LimitError, UsageError
from pmwed_slp._grammar.symbols import Rooted
from pmwed_slp._grammar.text import check_expandable
from pmwed_slp._lines.documents import Context, Document
from pmwed_slp._lines.long_lines import parts_of, size_of
from pmwed_slp._lines.matcher import Matcher
from pmwed_slp._lines.stored import JudgedIndex
from pmwed_slp._records import Records
from pmwed_slp._request.budgets import GivenK
from pmwed_slp._request.listener import Listener
from pmwed_slp._request.stored import from_standard_input, holds_index
from pmwed_slp._search.pattern import Pattern

if TYPE_CHECKING:
    from pmwed_slp._assay.tables import Table
    from pmwed_slp._cluster.searching import Shards

_STANDARD_INPUT = "(standard input)"  # as GNU grep calls it
_Rows = list[tuple[int, list[Any]]]  # a record's number, with some of its lines as columns


class _IndexSource(NamedTuple):
    open: Callable[[], Collection]
    records: Ints  # those that count
    path_of: Callable[[int], str]


def matcher_for(
    patterns: Any, k: Any, costs: Costs | None, ignore_case: bool, word: bool
) -> Matcher:
    """A line feed within a pattern parts it in two, as in GNU grep."""
    if costs is not None and not isinstance(costs, Costs):
        raise UsageError(f"costs must be a Costs object, not {type(costs).__name__}")
    given_k, with_k = GivenK(k if k is not None else 0), []
    for pattern in _listed(patterns):
        for text in as_text(as_bytes(pattern)).split("\n"):
            of_its_length = Pattern(text, bytes(len(text)))  # a share counts characters
            with_k.append((text, given_k.applied(of_its_length).k or 0))
    return Matcher(with_k, costs or Costs(), ignore_case, word)


def _listed(patterns: Any) -> list[str | bytes]:
    """A Fragment or a Seq is refused whole, or each of its letters would pass for a pattern."""
    if isinstance(patterns, str | bytes):
        return [patterns]
    if isinstance(patterns, Mapping):
        listed = list(patterns.values())
    elif type(patterns) is list:  # as from the command, which then need not import more
        listed = patterns
    else:
        from pmwed_slp._request.patterns import is_single

        listed = [patterns] if is_single(patterns) else list(patterns)
    for pattern in listed:
        if not isinstance(pattern, str | bytes):
            raise UsageError(
                f"grep takes a str or bytes as a pattern, not {type(pattern).__name__}"
            )
    return listed


def patterns_in(path: str) -> list[bytes]:
    """Read one pattern a line, byte for byte."""
    from pmwed_slp._files.streams import read_chunks

    data = b"".join(read_chunks(path))
    return data.removesuffix(b"\n").split(b"\n") if data else []


class TextSources:
    """Indexes, files and folders. An error in one goes to `on_error`, and the rest go on."""

    def __init__(
        self,
        paths: Sequence[str],
        only: Any,
        listener: Listener,
        on_error: Callable[[Error], None],
        output: os.stat_result | None = None,
    ) -> None:
        """`output` is the file that is being written, which must not be read."""
        self._paths, self._listener, self._on_error = paths, listener, on_error
        self._output, self.seconds_to_save = output, 0.0
        self.indexes = [path for path in paths if not os.path.isdir(path) and holds_index(path)]
        if only is not None and not self.indexes:
            raise UsageError("--only picks records of an index; for plain files, name those files")
        self._only = only

    def documents(self, matcher: Matcher, only_matching: bool) -> Iterator[Document]:
        """With `only_matching`, those that are known to have no match may be left out."""
        indexes = self._opened()
        for path in self._paths:
            if path not in self.indexes:
                yield from self._files(path, matcher)
            elif path in indexes:
                open_index, records, path_of = indexes[path]
                try:
                    index = open_index()
                except Error as error:
                    self._on_error(error)
                    continue
                self.seconds_to_save += index.seconds_to_save()
                yield from _documents(index, records, path_of, matcher, only_matching)

    def _opened(self) -> dict[str, _IndexSource]:
        members = {}
        for path in dict.fromkeys(self.indexes):
            try:
                members[path] = self._member(path)
            except Error as error:
                self._on_error(error)
        if not members:
            return {}
        tables = [records for records, _ in members.values()]
        together = tables[0] if len(tables) == 1 else Records.concatenate(tables)
        is_chosen = np.ones(len(together), np.bool_)
        if self._only is not None:
            from pmwed_slp._records.choosing import choice_of

            is_chosen = choice_of(together, self._only).records
        opened, first = {}, 0
        for path, (records, open_index) in members.items():
            chosen = np.flatnonzero(is_chosen[first : first + len(records)])
            opened[path] = _IndexSource(open_index, chosen, _namer(together, first))
            first += len(records)
        return opened

    def _member(self, path: str) -> tuple[Records, Callable[[], Collection]]:
        """Several indexes are opened one at a time, in the memory of the largest."""
        if path == "-" or len(self.indexes) == 1:
            index = from_standard_input() if path == "-" else load(path, self._listener.warn)
            _check_text(index.alphabet, path)
            return index.records, lambda: index
        from pmwed_slp._streaming.shard_files import Member

        member = Member.stored(path, self._listener.warn)
        _check_text(member.alphabet, path)
        return member.records, member.open

    def _files(self, source: str, matcher: Matcher) -> Iterator[Document]:
        from pmwed_slp._files.streams import read_chunks
        from pmwed_slp._files.trees import files_under
        from pmwed_slp._lines.plain import PlainFile

        for path in files_under(source, self._on_error):
            if self._is_output(path):
                self._on_error(FileError(f"{path} is also the output, so it was not searched"))
            else:
                yield PlainFile(
                    _STANDARD_INPUT if path == "-" else path, read_chunks(path), matcher
                )

    def _is_output(self, path: str) -> bool:
        try:
            return self._output is not None and os.path.samestat(
                os.fstat(0) if path == "-" else os.stat(path), self._output
            )
        except (OSError, ValueError):  # the reader will say what is wrong
            return False


def lines_table(text: Searchable, matcher: Matcher, most_rows: int) -> "Table":
    """Return the matching lines with their best fragments. NUL is a letter like any other."""
    from pmwed_slp._assay.tables import COST, COUNT, TEXT, Table

    _check_text(text.alphabet, "this index")
    # A selection's records keep the paths that they have in the whole, as under --only.
    whole, choice = text.part_of or (text, None)
    in_whole = np.arange(len(whole.records)) if choice is None else np.flatnonzero(choice.records)
    path_of, task = _namer(whole.records), functools.partial(_rows_by_record, matcher, most_rows)
    parts = (
        [[path_of(in_whole[first + record])] * len(numbers), numbers, *others]
        for first, rows in _on_each_shard(text, task)
        for record, (numbers, *others) in rows
    )
    columns = {"path": TEXT, "line_number": COUNT, "line": TEXT}
    return Table(columns | {"start": COUNT, "end": COUNT, "cost": COST}, parts)


def _on_each_shard(
    text: Searchable, task: Callable[[Collection], _Rows]
) -> Iterable[tuple[int, _Rows]]:
    if isinstance(text, Collection):
        return [(0, task(text))]
    return cast("Shards", text).on_each(task)


def _rows_by_record(matcher: Matcher, most_rows: int, index: Collection) -> _Rows:
    judged, rows = JudgedIndex(index.readable(), matcher), []
    if sum(judged.counts.tolist()) > most_rows:
        raise LimitError(
            f"more lines match than the {most_rows:,} that a Table holds; "
            "stream them with `pmwed-slp grep`, or count them with its -c"
        )
    for record in np.flatnonzero(judged.counts).tolist():
        for numbers, contents, _, _ in judged.document(record, path="").lines(Context()):
            check_expandable(max(map(size_of, contents)))
            texts = [as_text(b"".join(parts_of(content))) for content in contents]
            fragments = zip(*map(matcher.best, contents), strict=True)
            rows.append((record, [numbers, texts, *fragments]))
    return rows


def _documents(
    index: Collection,
    records: Ints,
    path_of: Callable[[int], str],
    matcher: Matcher,
    only_matching: bool,
) -> Iterator[Document]:
    grammar, roots = index.readable()
    judged = JudgedIndex(Rooted(grammar, roots[records]), matcher)
    numbers = np.flatnonzero(judged.counts) if only_matching else np.arange(len(records))
    for number, record in zip(numbers.tolist(), records[numbers].tolist(), strict=True):
        yield judged.document(number, path_of(record))


def _namer(records: Records, first: int = 0) -> Callable[[int], str]:
    """Return what names the records from `first` on.

    A record goes by its file's path. Without one, or if the file has other records, by its id.
    """
    sizes = records.columns.sample_sizes
    ends = sizes.cumsum()

    def path_of(number: int) -> str:
        record = first + number
        stretch = ends.searchsorted(record, "right")
        return (sizes[stretch] == 1 and records.paths[stretch]) or records.ids[record]

    return path_of


def _check_text(alphabet: Alphabet, name: str) -> None:
    if not alphabet.is_text:
        raise UsageError(
            f"{'standard input' if name == '-' else name} holds {alphabet}, which has no lines; "
            "use `search` for it, or build text with --alphabet bytes"
        )
