import pytest

from tests.readers.files import read_whole


@pytest.fixture
def save(tmp_path):
    """Saves under a name that says nothing, as a stored upload has."""

    def saved(content):
        path = tmp_path / "upload"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return saved


@pytest.fixture
def read(save):
    return lambda content, **options: read_whole(save(content), **options)
