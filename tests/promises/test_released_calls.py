"""A program written against a release keeps working: its names, flags and results stand."""

import json

import pytest

from tests.promises.released_calls import RECORD, results, surface

RELEASED = json.loads(RECORD.read_text())


def test_every_released_call_gives_its_recorded_result(tmp_path):
    pytest.importorskip("pandas")
    assert results(tmp_path) == RELEASED["results"]


@pytest.mark.parametrize("name", RELEASED["surface"])
def test_every_released_name_keeps_its_parameters(name):
    then, now = RELEASED["surface"][name], surface()[name]
    if name.startswith("pmwed-slp "):
        assert set(then) <= set(now)
    else:
        assert now[: len(then)] == then and all("=" in added for added in now[len(then) :])
