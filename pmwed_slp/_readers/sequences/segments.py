"""The segments of a GFA graph, and how they are joined. A *step* is a segment with a direction."""

import re
from collections.abc import Iterator

from pmwed_slp._alphabets import COMPLEMENT
from pmwed_slp._files.streams import CHUNK_SIZE
from pmwed_slp._files.text import decoded

Spelled = list[bytes]

UNKNOWN_GAP = 100  # letters, as in the public databases
LONGEST_GAP = 10**9

_UPPER = COMPLEMENT.replace(b"U", b"A")[65:91]
_COMPLEMENT = bytes.maketrans(bytes([*range(65, 91), *range(97, 123)]), _UPPER + _UPPER.lower())
_CIGAR = re.compile(rb"(\d{1,18}[MIDNSHPX=])+|\d{1,18}")
_OPERATION = re.compile(rb"(\d+)(\D?)")
_DISTANCE = re.compile(rb"([-+]?\d{1,18})J?")
_TURNED = {b"+": b"-", b"-": b"+"}


class BadGraph(Exception):
    """The reader adds the file and the line."""


class _Steps(dict[bytes, bytes]):
    """The letters of each step, by its spelling in a path (`s1+`) or in a walk (`>s1`)."""

    def __init__(self, letters: dict[bytes, bytes], in_walk: bool) -> None:
        self._letters, self._in_walk = letters, in_walk

    def parted(self, step: bytes) -> tuple[bytes, bytes]:
        return (step[1:], step[:1]) if self._in_walk else (step[:-1], step[-1:])

    def __missing__(self, step: bytes) -> bytes:
        name, direction = self.parted(step)
        if direction not in ((b">", b"<") if self._in_walk else (b"+", b"-")):
            raise BadGraph(f"the step {_shown(step)} has no direction; the line may be cut off")
        if name not in self._letters:
            raise BadGraph(f"there is no segment {_shown(name)}; the file may be cut off")
        if not (letters := self._letters[name]):
            raise BadGraph(f"the segment {_shown(name)} has no sequence; give a graph that has")
        self[step] = letters if direction in b">+" else letters.translate(_COMPLEMENT)[::-1]
        return self[step]


class Segments:
    def __init__(self) -> None:
        self.letters: dict[bytes, bytes] = {}
        self.are_blunt = True  # no link has an overlap, and no name a comma
        self.unstated_overlaps = self.jumps_taken = 0
        self._in_paths, self._in_walks = _Steps(self.letters, False), _Steps(self.letters, True)
        self._overlaps: dict[tuple[bytes, bytes], int] = {}  # those above 0
        self._distances: dict[tuple[bytes, bytes], bytes] = {}

    def add(self, name: bytes, letters: bytes) -> None:
        if self.letters.setdefault(name, letters) != letters:
            raise BadGraph(f"there is another segment {_shown(name)}; give graphs one by one")
        self.are_blunt &= b"," not in name

    def join(
        self, kind: bytes, left: bytes, left_way: bytes, right: bytes, right_way: bytes, by: bytes
    ) -> None:
        """Note a link (L) or a jump (J), which serves in both directions."""
        if left_way not in _TURNED or right_way not in _TURNED:
            raise BadGraph("a direction must be + or -; mend the line")
        if by == b"0M":
            return
        forth = (left + left_way, right + right_way)
        back = (right + _TURNED[right_way], left + _TURNED[left_way])
        if kind == b"J":
            self._distances[forth] = self._distances[back] = by
        elif by == b"*":
            self.unstated_overlaps += 1
        elif any(covered := _covered(by)):
            self._overlaps[back], self._overlaps[forth] = covered
            self.are_blunt = False

    def of_path(self, steps: list[bytes]) -> Spelled:
        return list(map(self._in_paths.__getitem__, steps))

    def of_walk(self, steps: list[bytes]) -> Spelled:
        return list(map(self._in_walks.__getitem__, steps))

    def following(
        self, previous: bytes | None, is_jump: bool, step: bytes, overlap: bytes
    ) -> Iterator[Spelled]:
        """Spell what a step adds to a path. The path's own `overlap` goes before the graph's."""
        letters, join = self._in_paths[step], (previous or b"", step)
        if is_jump:
            self.jumps_taken += 1
            stated = _DISTANCE.fullmatch(overlap) or _DISTANCE.fullmatch(
                self._distances.get(join, b"")
            )
            gap = int(stated[1]) if stated and int(stated[1]) >= 0 else UNKNOWN_GAP
            if gap > LONGEST_GAP:
                raise BadGraph(f"a jump is longer than the limit of {LONGEST_GAP:,} letters")
            for start in range(0, gap, CHUNK_SIZE):
                yield [b"N" * min(CHUNK_SIZE, gap - start)]
            covered = 0
        else:
            covered = self._overlaps.get(join, 0) if overlap == b"*" else _covered(overlap)[1]
        if covered > len(letters):
            raise BadGraph(f"an overlap is longer than the segment {_shown(step[:-1])}; mend it")
        yield [letters[covered:]]

    def unused(self) -> int:
        used = (
            steps.parted(step)[0] for steps in (self._in_paths, self._in_walks) for step in steps
        )
        return len(self.letters) - len(set(used))


def _covered(cigar: bytes) -> tuple[int, int]:
    """Return the letters that an overlap takes of its first segment, and of its second."""
    if not _CIGAR.fullmatch(cigar):
        raise BadGraph(f"the overlap {_shown(cigar)} is no CIGAR; mend the line")
    operations = [(int(count), code or b"M") for count, code in _OPERATION.findall(cigar)]
    return (
        sum(count for count, code in operations if code in b"M=XDN"),
        sum(count for count, code in operations if code in b"M=XIS"),
    )


def _shown(text: bytes) -> str:
    return repr(decoded(text[:40]))
