import math

from pmwed_slp._search.measured import MEASURED
from tools import calibrate


def test_every_constant_is_measured_and_shown_beside_its_value(capsys):
    calibrate.main(["--letters", "20000"])
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    assert {name: float(value) for name, value, _ in rows} == MEASURED._asdict()
    measured = {name: float(value) for name, _, value in rows}
    assert all(map(math.isfinite, measured.values()))
    assert 0.5 < measured["distinct_alignments"] < 1 < measured["chance_overestimate"]
