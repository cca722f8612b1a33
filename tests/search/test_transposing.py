import numpy as np
import pytest

from pmwed_slp._search.corpus.lanes import LANES, STRETCH, Lanes
from pmwed_slp._search.corpus.packed_text import PackedText


@pytest.mark.parametrize("letters", [b"ACGT", b"-ACGNRTY", bytes(range(256))], ids=len)
@pytest.mark.parametrize(("size", "width"), [(1, 32), (65_536, 32), (140_001, 64)])
def test_each_lane_holds_its_stretch_backwards(letters, size, width):
    rng = np.random.default_rng(size)
    text = rng.choice(np.frombuffer(letters, np.uint8), size)
    text[size // 3 :][:2500] = letters[-2]
    text[size // 2 :][:2500] = letters[0]
    classes = rng.integers(16, size=256, dtype=np.uint8)
    lanes = Lanes.of(PackedText.of([text], size, len(letters) < 256), width, classes, letters, True)
    codes = lanes.codes.reshape(lanes.sections, -1, LANES)[:, ::-1].transpose(0, 2, 1)
    for lane, own in enumerate(codes.reshape(lanes.sections * LANES, -1)):
        expected = classes[text[lane * STRETCH * width :][: len(own)]]
        assert (own[: len(expected)] == expected).all()
    assert lanes.codes.max() < 16
