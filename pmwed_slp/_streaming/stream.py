"""One reading of the inputs from start to end, as letters that are not yet folded."""

from collections import deque
from collections.abc import Iterator

from pmwed_slp._alphabets import Alphabet
from pmwed_slp._arrays import Bytes, Ints
from pmwed_slp._contents import Letters
from pmwed_slp._files.ahead import ahead
from pmwed_slp._readers.formats import SEQUENCE_FORMATS
from pmwed_slp._readers.inputs import Input
from pmwed_slp._readers.intake import Intake
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.sequences.any_format import ChunkReader
from pmwed_slp._streaming import Settings
from pmwed_slp._streaming.spooled_headers import SpooledHeaders

_GUESS_FROM = 1 << 20  # letters
_WORTH_A_THREAD = 1 << 17  # bytes


class Stream:
    """The inputs' letters, in order. It ends early at an input that is a grammar."""

    def __init__(self, intake: Intake, threads: int, settings: Settings) -> None:
        self.remarks, self.headers = Remarks(), SpooledHeaders(settings.few_records)
        self.has_grammar = self.has_failed = False
        self._intake, self._threads, self._at_once = intake, threads, 2 * settings.section_letters
        self._reader = ChunkReader(intake.alphabet, intake.drop_gaps, self.remarks)
        self._coming, self._held = self._read(), deque[Letters]()

    def alphabet(self) -> Alphabet:
        """Return the one that was given, or else that of the letters so far."""
        return self._intake.alphabet or self._reader.alphabet_so_far()

    def begin(self) -> None:
        """Read enough for a guess of the alphabet."""
        count = 0
        while count < _GUESS_FROM and (more := next(self._coming, None)):
            self._held.append(more)
            count += len(more.letters) + len(more.ends)

    def __iter__(self) -> "Stream":
        return self

    def __next__(self) -> Letters:
        return self._held.popleft() if self._held else next(self._coming)

    def _read(self) -> Iterator[Letters]:
        try:
            for item in self._intake.filled(self.remarks):
                if item.format not in SEQUENCE_FORMATS:
                    self.has_grammar = True
                    return
                for chunk in self._reader.read(self._read_ahead(item)):
                    self.headers.add(chunk)
                    yield from _in_parts(chunk.letters, chunk.ends, self._at_once)
                self.headers.end_sample(item.sample)
            if not len(self.headers):
                raise self._intake.no_record(self.remarks)
        except Exception:
            self.has_failed = True
            raise

    def _read_ahead(self, item: Input) -> Input:
        if self._threads == 1 or (item.size is not None and item.size < _WORTH_A_THREAD):
            return item
        return item._replace(chunks=lambda: ahead(item.chunks()))


def _in_parts(letters: Bytes, ends: Ints, size: int) -> Iterator[Letters]:
    while len(letters) > size:
        yield Letters(letters[:size], ends[ends <= size])
        letters, ends = letters[size:], ends[ends > size] - size
    yield Letters(letters, ends)
