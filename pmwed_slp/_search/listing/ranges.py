"""Progressions of starts as Python ranges, joined where one continues another."""

from pmwed_slp._arrays import Ints


def ranges_by_record(progressions: Ints) -> dict[int, list[range]]:
    """Take [record, start, step, count] by progression."""
    by_record: dict[int, list[range]] = {}
    order = progressions[:, progressions[1].argsort(kind="stable")]
    for record, start, step, count in zip(
        *order[:, order[0].argsort(kind="stable")].tolist(), strict=True
    ):
        step = step if count > 1 else 1
        by_record.setdefault(record, []).append(range(start, start + step * (count - 1) + 1, step))
    return {record: _joined(ranges) for record, ranges in by_record.items()}


def _joined(ranges: list[range]) -> list[range]:
    """Let each long range take in those that continue it, and then join the single starts."""
    singles = {each.start for each in ranges if len(each) == 1}
    joined: dict[tuple[int, int], range] = {}  # by step and by the start that would come next
    for each in ranges:
        if len(each) > 1:
            first, step, after = each.start, each.step, each[-1] + each.step
            while first - step in singles:
                singles.remove(first := first - step)
            while after in singles:
                singles.remove(after)
                after += step
            first = joined.pop((step, first), range(first, 0)).start
            joined[step, after] = range(first, after - step + 1, step)
    runs: list[range] = []
    for start in sorted(singles):
        if runs and (len(runs[-1]) == 1 or start == runs[-1][-1] + runs[-1].step):
            runs[-1] = range(runs[-1].start, start + 1, start - runs[-1][-1])
        else:
            runs.append(range(start, start + 1))
    return sorted([*joined.values(), *runs], key=lambda each: each.start)
