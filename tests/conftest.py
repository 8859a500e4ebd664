import os
from pathlib import Path

import jax
import matplotlib
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import bassfit
from bassfit import cache_folder
from bassfit.diffusion.degree_steps import stepper
from bassfit.precision import switch_to_64_bits

matplotlib.use("Agg")
cache_folder.process_is_ours = True  # so that the workers share all that they compile
switch_to_64_bits()  # tests call the JAX cores directly; tests/test_precision.py runs without it


@pytest.fixture(scope="session", autouse=True)
def projects(tmp_path_factory):
    """Keep the app's projects out of the user's documents."""
    os.environ["BASSFIT_PROJECTS"] = str(folder := tmp_path_factory.mktemp("projects"))
    return folder


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent


@pytest.fixture(scope="session")
def ipod(root):
    """The fit of the first 20 quarters. Tests must leave it as it is."""
    return bassfit.fit(root / "data" / "ipod_early.csv")


@pytest.fixture(scope="module")  # Playwright's event loop must not outlive its tests
def browser():
    from browser import NoBrowser, chromium

    try:
        with chromium() as opened:
            yield opened
    except NoBrowser as lack:
        if os.environ.get("BASSFIT_REQUIRE_BROWSER"):
            raise
        pytest.skip(str(lack))


@pytest.fixture(scope="session")
def true_shares():
    """Each period's share of the market, from SciPy and the paper's three equations.

    Any of the rates may have a value for each period.
    """

    def slopes(_, state, p, q, r):
        adopting = state[0] * (p + q * state[1])
        return [-adopting, adopting - r * state[1], adopting]

    def shares(count, p, q, r):
        state, found = [1.0, 0.0], []
        for rates in zip(*(np.broadcast_to(x, count) for x in (p, q, r)), strict=True):
            solved = solve_ivp(slopes, (0, 1), [*state, 0.0], args=rates, rtol=1e-10, atol=1e-40)
            *state, share = solved.y[:, -1]
            found.append(share)
        return np.array(found)

    return shares


@pytest.fixture
def save(tmp_path):
    """Write text, with " / " between lines, or bytes, and give the path."""

    def save(content, name="sales.csv", encoding="utf-8"):
        if isinstance(content, str):
            content = (content.replace(" / ", "\n") + "\n").encode(encoding)
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    return save


@pytest.fixture
def read(save):
    return lambda content, **options: bassfit.read_sales(save(content), **options)


@pytest.fixture
def shown():
    """Sales in brief: the first period, then each figure; _ for none, 9x3 for a sum of three."""

    def shown(sales):
        figures = [
            "_" if value != value else f"{value:.12g}" + (f"x{span}" if span > 1 else "")
            for value, span in zip(sales.values, sales.spans, strict=True)
        ]
        return f"{sales.frequency} {sales.to_frame().period[0]}: {' '.join(figures)}"

    return shown


@pytest.fixture(scope="session")
def degree_rises():
    """The rise of H = -log S in each period, by the likelihood's steps of the degree equations."""

    def rises(p, q, r, degrees, shares=1.0, steps=2):
        start, period = stepper(degrees, shares, steps)
        return jax.lax.scan(period, start, tuple(jax.numpy.broadcast_arrays(p, q, r)))[1]

    return jax.jit(rises, static_argnames="steps")


def pytest_collection_modifyitems(items):
    """The longest files go first, so that no core is left waiting for them at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_docs.py", "test_notebooks.py"))
