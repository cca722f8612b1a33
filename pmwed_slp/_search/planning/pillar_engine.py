"""The engine pillar: the paper's algorithm at each boundary of a rule that can hold a hit.

It is weighed twice: before any filter runs, and again when a filter has left its sites. Where a
periodic pattern meets periodic text, nearly every start passes, and each would need the band.
"""

from typing import TYPE_CHECKING

import numpy as np

from pmwed_slp._alphabets import as_text
from pmwed_slp._arrays import Ints, Rows
from pmwed_slp._contents import MAX_LENGTH
from pmwed_slp._search.engines.unit_edits import free_positions, unit_edits
from pmwed_slp._search.listing.node_hits import NodeHits
from pmwed_slp._search.panel import LONGEST_SHARING
from pmwed_slp._search.planning.engine import PaperEngine, PaperPlan, Support, Task
from pmwed_slp._search.planning.repeats import PERIODS_PER_EDIT, periodic_share, repeated_word
from pmwed_slp._search.planning.scan_engine import LONGEST_FOR_FILTERS
from pmwed_slp._search.query import Query
from pmwed_slp._search.verifying.sites import all_sites, sites_of
from pmwed_slp._search.window import JOB, Window
from pmwed_slp._search.workers import ALONE, Workers

if TYPE_CHECKING:
    from pmwed_slp._search.engines.pillar import Pillar

MOST_EDITS = 1_000
_LETTERS_PER_EDIT = 8  # with fewer, the paper's algorithm is Verify alone
_LETTERS_FOR_VOTES = 64  # per edit; with fewer, breaks match by chance
_LONG = 1 << 23  # letters, from which aligning them all is slow
_LONGEST_PERIOD = 1 << 10  # a longer one leaves a filter with few sites
_SITES_WORTH_THREADS = 64


class PillarEngine(PaperEngine):
    name = "pillar"
    summary = "the paper's algorithm at each boundary of a rule that can hold a hit"

    def within_limits(self, task: Task) -> Support:
        return Support(obstacle(task.query))

    def has_work(self, query: Query) -> bool:
        return query.length >= _LETTERS_PER_EDIT * unit_edits(query)

    def estimate(self, task: Task) -> list[PaperPlan]:
        """It offers a plan only where the filters' estimates, made for random text, fail."""
        query, measured = task.query, task.measured
        if query.length <= LONGEST_SHARING or not self.supports(task):
            return []
        edits, windows = unit_edits(query), task.corpus.distinct_windows(query.length)
        if not isinstance(query.pattern, bytes) or query.length > _LONG:
            time = (1 + windows / query.length) * 16 * (edits + 1) ** 2 * measured.ipm
            if time < measured.filtered_letter * query.length or query.length > LONGEST_FOR_FILTERS:
                return [PaperPlan(time / 1e9, self, "few rules are that long")]
        longest = min(query.length // (PERIODS_PER_EDIT * max(edits, 1)), _LONGEST_PERIOD)
        if not _is_long(query, edits) or not (word := repeated_word(query, longest)):
            return []
        # In text of the pattern's period, a filter settles a site for each copy, and all in vain.
        settling = windows / len(word) * measured.site
        share = periodic_share(task.corpus, word) if settling >= measured.pillar_set_up else 0
        rejecting = windows / query.length * len(query.windows) * 8 * (edits + 1) * measured.ipm
        time = (1 - share) * rejecting + measured.pillar_set_up
        plan = PaperPlan(time / 1e9, self, "pattern and text share a short period")
        return [plan] if time < share * settling else []

    def estimate_at(self, task: Task, sites: Rows) -> PaperPlan | None:
        """Return a plan for the hulls of nearby sites, if it beats Verify on the sites."""
        query, measured = task.query, task.measured
        if not len(sites) or query.length < _LETTERS_FOR_VOTES * (query.budget.edits + 1):
            return None
        same_node = sites["of"][1:] == sites["of"][:-1]
        between = np.where(same_node, sites["low"][1:] - sites["high"][:-1], MAX_LENGTH)
        verifying = _verifying(task, sites, between)
        parsed = query.length if isinstance(query.pattern, bytes) else 0
        time = measured.pillar_set_up + parsed * measured.parsed_letter
        if verifying < time or not self.supports(task):
            return None
        if not _is_long(query, edits := unit_edits(query)) and not _has_rare_breaks(query, edits):
            return None
        apart = between > query.length
        hulls = sites[np.append(True, apart)]
        hulls["high"] = sites["high"][np.append(apart, True)]
        rounds = (hulls["high"] - hulls["low"]).sum(dtype=float) / query.length
        per_hull = measured.pillar_range * (edits > 0) + measured.pillar_range_edits * edits**2
        time += len(hulls) * per_hull + (2 * len(hulls) + rounds * 16 * edits**2) * measured.ipm
        return PaperPlan(time / 1e9, self, sites=hulls) if time < verifying else None

    def sites(self, task: Task, window: Window, left: Rows | None, whole: bool) -> Rows:
        """Its sites are wider than Verify's, and hulls may span the windows of lower nodes."""
        wide = window._replace(most_starts=max(window.most_starts, 2 * task.query.length))
        if left is None:
            return all_sites(task.corpus, wide, whole)
        whole = bool(left["of"].max() < task.corpus.parents.first_record)
        spans = np.array([[0, len(left)]])
        return sites_of(task.corpus, np.array([wide], JOB), left, spans, 1, whole).ranges

    def set_up(self, task: Task, window: Window) -> "Pillar":
        from pmwed_slp._search.engines.pillar import Pillar

        if window not in task.set_ups:
            task.set_ups[window] = Pillar(task.corpus, task.query, window)
        return task.set_ups[window]

    def run(self, task: Task, window: Window, sites: Rows, workers: Workers) -> NodeHits:
        workers = workers if len(sites) > _SITES_WORTH_THREADS else ALONE
        return self.set_up(task, window).find(sites, workers)


def obstacle(query: Query) -> str:
    """Return why the query has too many edits for pillar, or nothing."""
    edits, free = query.budget.edits, free_positions(query)
    if edits > MOST_EDITS:
        return f"k allows {edits:,} edits, and its limit is {MOST_EDITS:,}"
    if edits + free > MOST_EDITS:
        return (
            f"{free:,} of its letters, such as {as_text(query.budget.free_letters[:1])!r}, face "
            f"another letter at no cost. Each counts as an edit, beside the {edits:,} that k "
            f"allows, and the limit is {MOST_EDITS:,}"
        )
    return ""


def _is_long(query: Query, edits: int) -> bool:
    """Whether an outline can cut the pattern short. If not, pillar only adds to Verify's work."""
    return query.length >= PERIODS_PER_EDIT * (edits + 1) + 4 * edits**2


def _has_rare_breaks(query: Query, edits: int) -> bool:
    """Whether breaks are long and rare enough to rule out most starts."""
    is_long = query.length >= _LETTERS_FOR_VOTES * edits
    return is_long and not repeated_word(query, 2 * query.gaps + 2)


def _verifying(task: Task, sites: Rows, between: Ints) -> float:
    """Verify skips the rows of a lone hit. Where hits lie within a band, it fills every cell.

    The windows that a record's end cuts are mostly too short for a hit, and are only read.
    """
    starts, is_whole = sites["high"] - sites["low"], sites["of"] < task.corpus.parents.first_record
    band, measured = 2 * task.query.gaps + 2, task.measured
    diagonals = np.maximum(starts - band, 0)
    diagonals[1:] += (starts[1:] + between) * (between < band)
    read = (len(starts) + 2 * int(is_whole.sum())) / 3
    per_row = read * measured.site_letter + int(diagonals[is_whole].sum()) * measured.filled_cell
    return len(starts) * measured.site + task.query.length * per_row
