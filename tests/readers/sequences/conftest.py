import pytest

from pmwed_slp._readers import survey
from pmwed_slp._readers.sequences import chunks, gfa, twobit


@pytest.fixture(params=[None, 7, 64], ids="chunks of {}".format)
def any_chunks(request, monkeypatch):
    """Tiny buffers put a seam everywhere."""
    if request.param:
        for module in (survey, chunks, twobit, gfa):
            monkeypatch.setattr(module, "CHUNK_SIZE", request.param)
        monkeypatch.setattr(gfa, "_STEPS_AT_ONCE", request.param)
