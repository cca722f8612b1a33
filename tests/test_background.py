"""The thread pool, where the system refuses some or all threads."""

import itertools
import threading

import pytest

from pmwed_slp._background import ThreadPool


@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("refusals", [[False], [True], [True, True, False], [False, True, True]])
def test_every_job_runs_once(threads, refusals, monkeypatch):
    start, is_refused, done = threading.Thread.start, itertools.cycle(refusals), []

    def start_or_refuse(thread):
        if next(is_refused):
            raise RuntimeError("can't start new thread")
        start(thread)

    def work(number):
        done.append(number)
        return 1 / number

    monkeypatch.setattr(threading.Thread, "start", start_or_refuse)
    with ThreadPool(threads, "test") as pool:
        failing, *jobs = [pool.submit(work, number) for number in range(50)]
        assert [job.result() for job in jobs] == [1 / number for number in range(1, 50)]
        with pytest.raises(ZeroDivisionError):
            failing.result()
    assert (done if threads == 1 else sorted(done)) == list(range(50))
