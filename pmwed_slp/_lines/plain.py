"""The lines of a file or a pipe, judged as they are read."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from pmwed_slp._arrays import Bools, letters_of
from pmwed_slp._files.streams import Chunks
from pmwed_slp._lines.documents import READ_SIZE, Context, Document, Lines
from pmwed_slp._lines.long_lines import LONGEST_HELD, Content, LongLine, parts_of
from pmwed_slp._lines.matcher import Matcher

Section = bytes | LongLine  # whole lines with their line feeds, or one long line


class PlainFile(Document):
    def __init__(
        self, path: str, chunks: Chunks, matcher: Matcher, longest_held: int = LONGEST_HELD
    ) -> None:
        self.path, self._chunks = path, chunks
        self._matcher, self._longest_held = matcher, longest_held

    def lines(self, context: Context) -> Iterator[Lines]:
        chooser, passed = _Chooser(context), 0
        for section, is_binary in self._sections():
            is_match = self._matching(section)
            if chooser.needs(passed + 1) or is_match.any():
                found = Lines([], [], [], is_binary)
                chooser.choose(passed + 1, _split(section), is_match, found)
                if found.numbers:
                    yield found
            passed += len(is_match)

    def count(self, nul_ends_lines: bool) -> int:
        whole, parted = _Cutter(self._longest_held), _Cutter(self._longest_held)
        count = parted_count = 0
        has_nul = False
        for chunk in _reads(self._chunks):
            if nul_ends_lines and not has_nul and b"\0" in chunk:
                has_nul, parted_count = True, count
                for part in whole.unfinished():
                    parted.add(part)
            count += self._count(whole.add(chunk))
            if has_nul:
                parted_count += self._count(parted.add(chunk.replace(b"\0", b"\n")))
        return max(count + self._count(whole.rest()), parted_count + self._count(parted.rest()))

    def _count(self, sections: list[Section]) -> int:
        return sum(int(np.count_nonzero(self._matching(section))) for section in sections)

    def _sections(self) -> Iterator[tuple[Section, bool]]:
        """Yield each with whether the file is known to be binary where it ends."""
        cutter, is_binary = _Cutter(self._longest_held), False
        for chunk in _reads(self._chunks):
            is_binary = is_binary or b"\0" in chunk
            for section in cutter.add(chunk):
                yield section, is_binary
        for section in cutter.rest():
            yield section, is_binary

    def _matching(self, section: Section) -> Bools:
        if isinstance(section, LongLine):
            return np.array([self._matcher.matches(section)])
        return self._matcher.matching(letters_of(section), section.count(b"\n"))


def _split(section: Section) -> list[Content]:
    return [section] if isinstance(section, LongLine) else [*section[:-1].split(b"\n")]


class _Chooser:
    """Picks the matches and their context from lines that come in order."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._unshown = deque[tuple[int, Content]](maxlen=context.before)  # the latest such lines
        self._shown_until = 0  # the number of the last line in a match's context

    def needs(self, number: int) -> bool:
        """Tell whether lines from this number on may be shown, though none of them matches."""
        return self._context.before > 0 or number <= self._shown_until

    def choose(self, first: int, contents: list[Content], is_match: Bools, found: Lines) -> None:
        """Add to `found` what is to be shown of these lines, which begin at number `first`."""
        if self._context == Context():
            matches = np.flatnonzero(is_match).tolist()
            found.numbers.extend([first + at for at in matches])
            found.contents.extend([contents[at] for at in matches])
            found.are_matches.extend([True] * len(matches))
            return
        for number, matches in enumerate(is_match.tolist(), first):
            content = contents[number - first]
            if matches:
                while self._unshown:
                    _append(found, *self._unshown.popleft(), False)
                self._shown_until = number + self._context.after
            if number <= self._shown_until:
                _append(found, number, content, matches)
            else:
                self._unshown.append((number, content))


def _append(lines: Lines, number: int, content: Content, is_match: bool) -> None:
    lines.numbers.append(number)
    lines.contents.append(content)
    lines.are_matches.append(is_match)


def _reads(chunks: Chunks) -> Chunks:
    """Cut the bytes as GNU grep reads them, so that the same lines count as binary."""
    rest = b""
    for chunk in chunks:
        data = rest + chunk
        whole = len(data) - len(data) % READ_SIZE
        yield from (data[at : at + READ_SIZE] for at in range(0, whole, READ_SIZE))
        rest = data[whole:]
    if rest:
        yield rest


class _SpooledLine(LongLine):
    def __init__(self, part_size: int) -> None:
        from pmwed_slp._files.spool import Spool  # few files have such a line

        super().__init__(0, part_size)
        self._spool = Spool(in_memory=part_size)

    def extend(self, data: bytes) -> None:
        self.size = self._spool.add(iter([data])).end

    def read(self, start: int, end: int) -> bytes:
        self._spool.file.seek(start)
        return self._spool.file.read(end - start)


class _Cutter:
    """Cuts chunks into sections at the ends of lines."""

    def __init__(self, longest_held: int) -> None:
        self._longest_held = longest_held
        self._begun: bytes | _SpooledLine = b""  # the line that has not ended yet

    def add(self, chunk: bytes) -> list[Section]:
        """Return the sections that end in this chunk."""
        sections: list[Section] = []
        end = chunk.rfind(b"\n") + 1
        if end:
            if isinstance(self._begun, bytes):
                sections.append(self._begun + chunk[:end])
            else:
                first_end = chunk.index(b"\n")
                self._begun.extend(chunk[:first_end])
                sections += filter(None, [self._begun, chunk[first_end + 1 : end]])
            self._begun = b""
        self._continue_line(chunk[end:])
        return sections

    def rest(self) -> list[Section]:
        """Return the last line, if no line feed has ended it."""
        return self.add(b"\n") if self._begun else []

    def unfinished(self) -> Iterator[bytes]:
        return parts_of(self._begun)

    def _continue_line(self, data: bytes) -> None:
        if isinstance(self._begun, _SpooledLine):
            self._begun.extend(data)
        elif len(self._begun) + len(data) <= self._longest_held:
            self._begun += data
        else:
            line = _SpooledLine(self._longest_held)
            line.extend(self._begun + data)
            self._begun = line
