"""The options of a search, checked once."""

from dataclasses import dataclass
from typing import Literal, get_args

from pmwed_slp._costs import FORBIDDEN, Costs, millionths
from pmwed_slp._costs.amounts import Amount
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
    k: Amount = 0
    costs: Costs | None = None
    strand: Strand = "both"
    report: Report = "loci"
    best: bool = False
    engine: EngineName = "auto"
    threads: int | None = None
    circular: bool = False
    overhang: Amount | None = None

    def __post_init__(self) -> None:
        if millionths(self.k, "k") >= FORBIDDEN:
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

    @property
    def overhang_cost(self) -> int:
        return FORBIDDEN if self.overhang is None else millionths(self.overhang, "the overhang")

    @property
    def may_filter(self) -> bool:
        return self.engine in FILTERS

    @property
    def alters_ends(self) -> bool:
        return self.circular or self.overhang is not None
