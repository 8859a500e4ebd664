from threadpoolctl import threadpool_limits

from bassfit.blas import _libraries, one_blas_thread


def threads():
    return {one["num_threads"] for one in _libraries().info() if one["user_api"] == "blas"}


def test_the_last_to_leave_restores_the_users_setting():
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        before = threads()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() == before
