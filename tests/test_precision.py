"""What only a new process shows: the user's own settings, and the cache on a first run."""

import os
import subprocess
import sys

import numpy as np

import bassfit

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

    from bassfit.compilation_cache import cache_folder

    def nobody(_):
        raise KeyError

    for name in ("HOME", "XDG_CACHE_HOME", "BASSFIT_CACHE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(pwd, "getpwuid", nobody)
    assert cache_folder() is None
