"""The files that hold the text, with how they are to be read."""

import contextlib
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from pmwed_slp._alphabets import Alphabet, alphabet_named
from pmwed_slp._collection.collection import Collection
from pmwed_slp._files.paths import as_names
from pmwed_slp._request.listener import LOGGER, Advance, Listener
from pmwed_slp._request.outputs import Outputs
from pmwed_slp._threads import thread_count

if TYPE_CHECKING:
    from pmwed_slp._cluster.connection import Cluster
    from pmwed_slp._readers.intake import Intake


class Inputs(NamedTuple):
    """The fields after `guard` are the options of those names."""

    paths: list[str]
    listener: Listener
    guard: Callable[[str], None] | None  # is shown each file, and refuses one that is an output
    alphabet: Alphabet | None = None
    format: str | None = None
    drop_gaps: bool = False
    threads: int | None = None
    scheduler: str | None = None
    circular: bool = False
    explain: bool = False
    names: str = "file"
    only: Any = None  # the names of the records that count

    @classmethod
    def of(
        cls,
        paths: Any,
        settings: dict[str, Any],
        listener: Listener,
        outputs: Outputs | None = None,
    ) -> "Inputs":
        options = {name: settings[name] for name in cls._field_defaults if name in settings}
        if options.get("alphabet") is not None:
            options["alphabet"] = alphabet_named(options["alphabet"])
        thread_count(options.get("threads"))
        inputs = cls(as_names(paths), listener, outputs.guard if outputs else None, **options)
        if outputs:
            outputs.check_inputs(inputs.paths, settings)
        return inputs

    def intake(self, advance: Advance | None = None) -> "Intake":
        from pmwed_slp._readers.intake import Intake  # a search of an index needs no reader

        return Intake.of(
            self.paths,
            self.alphabet,
            self.format,
            self.drop_gaps,
            notify=self.listener.warn,
            inform=self.listener.inform,
            progress=advance,
            circular=self.circular,
            guard=self.guard,
            names=self.names,
        )

    def cluster(self) -> "Cluster":
        from pmwed_slp._cluster.connection import Cluster

        assert self.scheduler is not None
        return Cluster(self.scheduler, self.listener.warn, is_quiet=self.listener is not LOGGER)

    def compressed(self) -> Collection:
        """Build an index of the files, here or on the cluster."""
        with self.listener.progress("compressing") as advance:
            if self.scheduler is None:
                from pmwed_slp._collection.building import compressed

                return compressed(self.intake(advance), thread_count(self.threads))
            from pmwed_slp._cluster.building import merge_shards

            return merge_shards(self.shards(advance))

    def built(self) -> Collection:
        """As `compressed`, for an index that is to be kept."""
        from pmwed_slp._collection.originals import warn_of_losses

        index = self.compressed()
        warn_of_losses(index.records, self.listener.inform)
        return index

    def shards(self, advance: Advance) -> Iterable[bytes]:
        """Have the workers compress the files, and yield each one's index file."""
        from pmwed_slp._cluster.building import build_shards

        with contextlib.closing(self.cluster()) as cluster:
            yield from build_shards(cluster, self.intake(), self.format, self.threads, advance)
