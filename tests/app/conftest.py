import pytest

from bassfit.app.server import running


@pytest.fixture(scope="module")
def address():
    with running() as served:
        yield served
