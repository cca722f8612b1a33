"""The public data that some tests read in place. They skip where it is absent."""

import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("PMWED_SLP_SHARED", Path(__file__).resolve().parents[2] / "shared"))


def shared(relative):
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"{relative} is not in the public data folder (set PMWED_SLP_SHARED)")
    return path
