"""The inputs of one build or search, with how they are to be read and where remarks go."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from pmwed_slp._alphabets import BYTES, Alphabet
from pmwed_slp._errors import DataError
from pmwed_slp._files.paths import as_names
from pmwed_slp._files.streams import Pathlike, shown_name
from pmwed_slp._readers.inputs import Input, Judgement, some_of
from pmwed_slp._readers.remarks import Remarks
from pmwed_slp._readers.shared_ids import shared_id_caution
from pmwed_slp._readers.survey import Survey
from pmwed_slp._records import Records

Notify = Callable[[str], None]
Guard = Callable[[str], None]
Progress = Callable[[int, int | None], None]


class Intake(NamedTuple):
    names: list[str]
    inputs: Iterable[Input]  # as `Survey.inputs` gives them
    alphabet: Alphabet | None  # if it was given
    drop_gaps: bool
    notify: Notify
    inform: Notify
    circular: bool = False  # whether the records are searched as circles

    @classmethod
    def of(
        cls,
        paths: Pathlike | Iterable[Pathlike],
        alphabet: Alphabet | None = None,
        format: str | None = None,
        drop_gaps: bool = False,
        notify: Notify = lambda remark: None,
        progress: Progress | None = None,
        members: Iterable[Judgement] | None = None,
        circular: bool = False,
        guard: Guard | None = None,
        inform: Notify | None = None,
        names: str = "file",
    ) -> "Intake":
        """Call `notify` with each remark, and `progress` with the bytes read and their total.

        With `inform`, the account of what was read goes there, and only cautions to `notify`.
        If `members` is given, it and the paths are the `place` of each input, from an earlier
        survey. `guard` is called with the path of each file that is an input, and may raise.
        """
        given, counter = as_names(paths), _ProgressCounter(progress)
        survey = Survey(format, alphabet, notify, counter.advance, guard, names)
        inputs = survey.inputs(given) if members is None else survey.at(given, members)
        counter.expect(inputs)
        return cls(given, inputs, alphabet, drop_gaps, notify, inform or notify, circular)

    @property
    def shown(self) -> str:
        return some_of([shown_name(name) for name in self.names])

    def filled(self, remarks: Remarks, with_blank: bool = False) -> Iterator[Input]:
        """Yield the inputs, by default only those that are not blank. Note their formats."""
        for item in self.inputs:
            if item.format == "blank" and self.alphabet is BYTES:
                item = item._replace(format="raw")
            remarks.add(item.format, item)
            remarks.add("damaged", item, item.is_damaged)
            if with_blank or item.format != "blank":
                yield item

    def no_record(self, remarks: Remarks) -> DataError:
        return DataError(f"there is no record in {self.shown}; {remarks.why_nothing()}")

    def report(self, remarks: Remarks, alphabet: Alphabet, records: Records) -> None:
        for line in remarks.account():
            self.inform(line)
        cautions = remarks.cautions(alphabet, self.alphabet is not None, self.circular)
        for line in filter(None, [*cautions, shared_id_caution(records)]):
            self.notify(line)


class _ProgressCounter:
    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._done = progress, 0
        self._has_begun = False  # what is read to choose the inputs is no progress
        self._total: int | None = None

    def expect(self, inputs: Iterable[Input]) -> None:
        self._has_begun = True
        if isinstance(inputs, list) and all(item.size is not None for item in inputs):
            self._total = sum(item.size for item in inputs)

    def advance(self, count: int) -> None:
        if self._progress and self._has_begun:
            self._done += count
            self._progress(self._done, self._total)
