"""Reading a file that a test spells out."""

import pytest

import tsnl


@pytest.fixture
def read(tmp_path):
    """`read(text or bytes, **options)` saves the contents and reads them."""

    def save_and_read(contents, **options):
        path = tmp_path / "data.csv"
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return tsnl.read_data(path, **options)

    return save_and_read
