import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def promised():
    """The module that `record.py` used, so that both sides are read in the same way."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("promised.py"))))


@pytest.fixture(scope="session", params=["1adc866", "05ea91b"])
def release(root, request):
    return root / "tests" / "stored" / request.param


@pytest.fixture(scope="session")
def recorded(release):
    return lambda name: json.loads((release / f"{name}.json").read_text())
