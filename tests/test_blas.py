from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

import bassfit
from bassfit.blas import _libraries, one_blas_thread


def threads():
    return {one["num_threads"] for one in _libraries().info()}


def test_the_last_to_leave_restores_the_users_setting_whichever_thread_it_is():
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


def _here(function, *args):
    (done := Future()).set_result(function(*args))
    return done


def test_a_fit_is_the_same_on_any_thread():
    def draws():
        return bassfit.fit([120, 190, 330, 520, 760, 930, 890, 700]).forecast(3).draws

    here = draws()
    with ThreadPoolExecutor(1) as other:
        assert np.array_equal(other.submit(draws).result(), here)
