"""What only a new process shows: the user's own settings, and the cache on a first run."""

import os
import subprocess
import sys

import numpy as np
import pytest

import bassfit
from bassfit.cache_folder import prune

pytestmark = pytest.mark.slow

SCRIPT = """
import bassfit, jax, jax.numpy as jnp
events = []
jax.monitoring.register_event_listener(lambda name, **_: events.append(name))
bassfit.Fit
fit = bassfit.fit([3, 5, 9, 16])
total = fit.forecast(3).draws.sum()
misses = sum(name.endswith("cache_misses") for name in events)
runs = bassfit.simulate("ring:50", p=0.1, q=0.3, r=0.1, horizon=5, runs=2).adopted(5.0)
print(total, runs.sum(), misses, jnp.ones(1).dtype)
"""


def test_32_bit_users_get_the_same_results_and_a_damaged_cache_heals(tmp_path):
    def run(**more):
        environment = os.environ | {"BASSFIT_CACHE": str(tmp_path), **more}
        done = subprocess.run(
            [sys.executable, "-c", SCRIPT], env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        *figures, misses, precision = done.stdout.split()
        assert precision == "float32"
        np.testing.assert_allclose(np.array(figures, float), expected, rtol=1e-9)
        return int(misses)

    ring = bassfit.simulate("ring:50", p=0.1, q=0.3, r=0.1, horizon=5, runs=2)
    expected = bassfit.fit([3, 5, 9, 16]).forecast(3).draws.sum(), ring.adopted(5.0).sum()
    assert run(PYTENSOR_FLAGS="floatX=float32") > 0
    for entry in (tmp_path / "compiled").iterdir():
        entry.write_bytes(b"damaged")
    assert run() > 0
    assert not any(x.read_bytes() == b"damaged" for x in (tmp_path / "compiled").glob("jit_call*"))
    assert run() == 0


def test_without_a_home_there_is_no_cache(monkeypatch):
    import pwd

    from bassfit.cache_folder import cache_folder

    def nobody(_):
        raise KeyError

    for name in ("HOME", "XDG_CACHE_HOME", "BASSFIT_CACHE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(pwd, "getpwuid", nobody)
    assert cache_folder() is None


USERS_OWN = """
import bassfit, jax, jax.numpy as jnp
bassfit.fit([3, 5, 9, 16])
assert jax.config.jax_compilation_cache_dir is None
assert jax.config.jax_persistent_cache_min_compile_time_secs == 1
"""
LOOPS = """
import bassfit
print(bassfit.simulate("lattice:70x70", p=0.1, q=0.3, r=0.1, horizon=5).adopted(5.0).item())
"""


def printed_by(script, **environment):
    command, environment = [sys.executable, "-c", script], os.environ | environment
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_users_own_functions_stay_out_of_our_cache():
    assert printed_by(USERS_OWN) == ""


def test_numbas_cache_is_in_our_folder_and_heals(tmp_path):
    first = printed_by(LOOPS, BASSFIT_CACHE=str(tmp_path))
    (index,) = (tmp_path / "numba").rglob("*.nbi")
    index.write_bytes(b"")
    assert printed_by(LOOPS, BASSFIT_CACHE=str(tmp_path)) == first
    assert index.stat().st_size > 100


def test_pruning_keeps_the_latest_entries_and_all_other_files(tmp_path, monkeypatch):
    monkeypatch.setenv("BASSFIT_CACHE", str(tmp_path))
    monkeypatch.setattr("bassfit.cache_folder._MOST_BYTES", 25)
    names = ("theirs", "compiled/oldest", "numba/a/old", "traced/new", "compiled/newest")
    for age, name in enumerate(names):
        (path := tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(bytes(10))
        os.utime(path, (age, age))
    prune()
    assert {x.name for x in tmp_path.rglob("*") if x.is_file()} == {"theirs", "new", "newest"}
