from pathlib import Path

import pytest

from mcsim.files import ReadOptions, read_columns


@pytest.fixture
def inputs():
    """Small files of invented values, each in a layout that is easy to misread."""
    return Path(__file__).with_name("inputs")


@pytest.fixture
def write(tmp_path):
    def write(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return str(path)

    return write


@pytest.fixture
def read(write):
    """Read `columns`, or the only numeric one, from a file that holds `content`."""

    def read(content, *columns, **options):
        return read_columns(write(content), columns or [None], ReadOptions(**options))

    return read
