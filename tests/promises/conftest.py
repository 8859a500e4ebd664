import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="session")
def promised():
    """The module that `record.py` used, so that both sides are read in the same way."""
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).with_name("promised.py"))))


@pytest.fixture(scope="session")
def release(root):
    return root / "tests" / "stored" / "1adc866"


@pytest.fixture(scope="session")
def recorded(release):
    return lambda name: json.loads((release / f"{name}.json").read_text())
