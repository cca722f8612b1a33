"""The options of a search, checked once."""

from dataclasses import dataclass
from typing import Literal, get_args

from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._costs import FORBIDDEN, Costs, millionths
from pmwed_slp._costs.amounts import UNBOUNDED, Amount
from pmwed_slp._costs.limits import NO_LIMITS, Limits, checked_count
from pmwed_slp._errors import UsageError
from pmwed_slp._threads import thread_count

Strand = Literal["both", "+", "-"]
Report = Literal["loci", "starts", "fragments"]
EngineName = Literal["auto", "scan", "seeds", "pillar", "sweep", "metric"]

STRANDS, REPORTS, ENGINES = get_args(Strand), get_args(Report), get_args(EngineName)
FILTERS = ("auto", "scan", "seeds")  # the engines that take any pattern's letters
UNIT_COSTS = Costs()


@dataclass(frozen=True)
class Options:
    k: Amount | None = 0  # None if it was left out, which matters beside a limit
    costs: Costs | None = None
    strand: Strand = "both"
    report: Report = "loci"
    best: bool = False
    engine: EngineName = "auto"
    threads: int | None = None
    circular: bool = False
    overhang: Amount | None = None
    max_mismatches: int | None = None
    max_gaps: int | None = None
    min_overlap: int | None = None

    def __post_init__(self) -> None:
        if self.k is not None and millionths(self.k, "k") >= FORBIDDEN:
            raise UsageError(f"k is {self.k}, so every position would match; use a lower k")
        if self.costs is not None and not isinstance(self.costs, Costs):
            raise UsageError(f"costs must be a Costs object, not {type(self.costs).__name__}")
        for name, choices in (("strand", STRANDS), ("report", REPORTS), ("engine", ENGINES)):
            if getattr(self, name) not in choices:
                raise UsageError(
                    f"unknown {name} {getattr(self, name)!r}; use one of {', '.join(choices)}"
                )
        thread_count(self.threads)
        if not self.overhang_cost:
            raise UsageError(f"the overhang is {self.overhang}, but must cost more than 0")
        if self.circular and self.overhang is not None:
            raise UsageError("a circular record has no ends to hang over; leave one of the two out")
        checked_count(self.max_mismatches, "--max-mismatches")
        checked_count(self.max_gaps, "--max-gaps")
        if checked_count(self.min_overlap, "--min-overlap") is not None and self.overhang is None:
            raise UsageError("--min-overlap goes with --overhang; give that too, or leave it out")
        if self.overhang is not None and self.k_for(None) == UNBOUNDED:
            raise UsageError(
                "with a limit but no -k the cost is unbounded, so a whole pattern could hang over "
                "every record's end; give -k too"
            )

    @property
    def has_limits(self) -> bool:
        return self.max_mismatches is not None or self.max_gaps is not None

    @property
    def limits(self) -> Limits:
        if not self.has_limits:
            return NO_LIMITS
        given, left_out = (self.max_mismatches, self.max_gaps), 0 if self.k is None else None
        return Limits(*(left_out if it is None else min(int(it), MAX_LENGTH) for it in given))

    def k_for(self, own: int | None) -> int:
        """Return k in millionths, for a pattern that may bring its own."""
        if own is not None:
            return own
        if self.k is None:
            return UNBOUNDED if self.has_limits else 0
        return millionths(self.k, "k")

    @property
    def overhang_cost(self) -> int:
        return FORBIDDEN if self.overhang is None else millionths(self.overhang, "the overhang")

    @property
    def may_filter(self) -> bool:
        return self.engine in FILTERS

    @property
    def alters_ends(self) -> bool:
        return self.circular or self.overhang is not None
