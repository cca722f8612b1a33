"""A program written against a release keeps working: its names, flags and results stand."""

import json
import re

import pytest

from tests.promises.released_calls import RECORD, results, surface

RELEASED = json.loads(RECORD.read_text())
# What `info` says of how a file is stored depends on the format that is written.
OF_FORMAT = re.compile(r'((?:format.version|symbols|[a-z]+.bytes|bits per letter)"?:? +)[\d,.]+')


def for_any_format(results):
    return {
        call: OF_FORMAT.sub(r"\1", result) if call.startswith("info ") else result
        for call, result in results.items()
    }


def test_every_released_call_gives_its_recorded_result(tmp_path):
    pytest.importorskip("pandas")
    assert for_any_format(results(tmp_path)) == for_any_format(RELEASED["results"])


@pytest.mark.parametrize("name", RELEASED["surface"])
def test_every_released_name_keeps_its_parameters(name):
    then, now = RELEASED["surface"][name], surface()[name]
    if name.startswith("pmwed-slp "):
        assert set(then) <= set(now)
    else:
        assert now[: len(then)] == then and all("=" in added for added in now[len(then) :])
