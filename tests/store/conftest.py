import pytest


@pytest.fixture
def file(tmp_path):
    def file(content):
        (tmp_path / "file.pmw").write_bytes(content)
        return tmp_path / "file.pmw"

    return file
