import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info

import bassfit
from bassfit.blas import one_blas_thread


def threads():
    return {one["num_threads"] for one in threadpool_info() if one["user_api"] == "blas"}


def test_the_last_to_leave_restores_the_users_setting_whichever_thread_it_is():
    with one_blas_thread():  # which loads every library
        pass
    before = threads()
    with ThreadPoolExecutor(1) as other:
        for first_in, last_out in ((other.submit, _here), (_here, other.submit)):
            first, second = one_blas_thread(), one_blas_thread()
            first_in(first.__enter__).result()
            last_out(second.__enter__).result()
            first_in(first.__exit__, None, None, None).result()
            assert threads() <= {1}
            last_out(second.__exit__, None, None, None).result()
            assert threads() == before


SCRIPT = """
import numpy, threadpoolctl
from bassfit.blas import one_blas_thread
threads = lambda: sorted(one["num_threads"] for one in threadpoolctl.threadpool_info())
threadpoolctl.threadpool_limits(3)
with one_blas_thread():
    import scipy.linalg
    assert set(threads()) == {1}, threads()
assert 3 in threads(), threads()
threadpoolctl.threadpool_limits(2)
assert set(threads()) == {2}, threads()
"""


def test_it_holds_for_scipy_and_after_the_users_own_limit():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def _here(function, *args):
    (done := Future()).set_result(function(*args))
    return done


@pytest.mark.slow
def test_a_fit_is_the_same_on_any_thread():
    def draws():
        return bassfit.fit([120, 190, 330, 520, 760, 930, 890, 700]).forecast(3).draws

    here = draws()
    with ThreadPoolExecutor(1) as other:
        assert np.array_equal(other.submit(draws).result(), here)
