import pytest

from tests.support.books import Reader


@pytest.fixture
def read(tmp_path):
    return Reader(tmp_path)
