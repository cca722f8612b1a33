"""The contexts as the scan reads them: 64 stretches side by side, one per lane of a vector."""

from typing import NamedTuple

import numpy as np

from pmwed_slp._arrays import Bytes, Floats
from pmwed_slp._jit.decorators import kernel
from pmwed_slp._search.corpus.contexts import Contexts
from pmwed_slp._search.corpus.transposing import LANES, Translation, transpose

CLASSES = 16
STRETCH = 32  # widths per lane and section; one more is read first, to settle the lane


class Lanes(NamedTuple):
    codes: Bytes  # [section, column, lane]
    sections: int
    width: int
    classes: Bytes  # by letter

    @classmethod
    def of(cls, contexts: Contexts, classes: Bytes, letters: bytes) -> "Lanes":
        sections = -(-contexts.size // (LANES * STRETCH * contexts.width))
        codes = aligned(sections * LANES * (STRETCH + 1) * contexts.width)
        lanes = cls(codes, sections, contexts.width, classes)
        _transpose(contexts.text[: contexts.size], Translation.of(classes, letters), lanes)
        return lanes


def classes_of(frequencies: Floats) -> Bytes:
    """Deal the letters to classes, so that the frequent ones have their own."""
    classes, loads = np.zeros(256, np.uint8), [0.0] * CLASSES
    for letter in np.argsort(-frequencies, kind="stable").tolist():
        classes[letter] = lightest = loads.index(min(loads))
        loads[lightest] += frequencies[letter]
    return classes


def aligned(size: int) -> Bytes:
    padded = np.zeros(size + LANES, np.uint8)
    start = -padded.__array_interface__["data"][0] % LANES
    return padded[start : start + size]


@kernel
def _transpose(text: Bytes, classes: Translation, lanes: Lanes) -> None:
    stretch, size = STRETCH * lanes.width, (STRETCH + 1) * lanes.width * LANES
    for section in range(lanes.sections):
        codes = lanes.codes[section * size : (section + 1) * size]
        transpose(text, classes, section * LANES * stretch, stretch, codes)
