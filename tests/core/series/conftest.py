import pytest


@pytest.fixture
def own(tmp_path):
    """Writes a user's rule book, and gives its path."""

    def write(text, name="own.toml"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write
