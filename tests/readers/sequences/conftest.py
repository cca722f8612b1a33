import pytest


@pytest.fixture(params=[None, 7, 64], ids="chunks of {}".format)
def chunk_size(request):
    """Tiny chunks put a boundary everywhere."""
    return request.param
