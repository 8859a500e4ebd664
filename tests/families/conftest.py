import pytest

import bassfit


@pytest.fixture(scope="session")
def line(root):
    """Three simulated generations. Tests must leave it as it is."""
    path = root / "data" / "simulated_generations.csv"
    return bassfit.fit_family(path, "product", relation="generations")


@pytest.fixture(scope="session")
def race(root):
    return bassfit.fit_family(root / "data" / "simulated_rivals.csv", "product", relation="rivals")
