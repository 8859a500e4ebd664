import os
import socket
import subprocess
import sys
import threading
import time
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from joblib import cpu_count

from bassfit import BassfitError, workers
from bassfit.workers import Workers, batch, cluster, workers_for


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.lists(st.integers(-3, 3), max_size=40), st.integers(1, 5))
def test_every_job_has_one_outcome(divisors, count):
    jobs = enumerate(partial(divmod, 12, divisor) for divisor in divisors)
    outcomes = sorted(Workers(count).outcomes(jobs), key=lambda pair: pair[0])
    assert [number for number, _ in outcomes] == list(range(len(divisors)))
    for divisor, (_, found) in zip(divisors, outcomes, strict=True):
        assert found == divmod(12, divisor) if divisor else isinstance(found, ZeroDivisionError)


def test_every_core_has_a_job_at_once():
    meeting = threading.Barrier(cpu_count(), timeout=30)
    with workers_for() as team:
        arrivals = team.results([meeting.wait] * cpu_count())
    assert sorted(arrivals) == list(range(cpu_count()))


def test_jobs_are_taken_a_few_at_a_time_and_a_failure_stops_them():
    started = []

    def job():
        started.append(1)
        raise BassfitError("no good")

    with pytest.raises(BassfitError, match="no good"):
        Workers(2).results([job] * 1000)
    assert len(started) <= 6


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(BassfitError, match="pip install distributed"), workers_for("unused"):
        pass


def test_an_address_without_a_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTING_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        place = "{}:{}".format(*deaf.getsockname())
        for address in (place, f"tpc://{place}", "listening"):
            if address == "listening":  # it takes the call, and then says nothing
                deaf.listen()
                address = place
            with pytest.raises(BassfitError, match="no Dask scheduler"), workers_for(address):
                pass


@pytest.fixture
def cheap_processes(monkeypatch):
    monkeypatch.setattr(workers, "_JOBS_TO_PAY_FOR_A_PROCESS", 1)


def test_few_jobs_stay_in_this_process_and_many_are_shared_with_another():
    for jobs, processes in ((10, 1), (1000, 2)):
        with workers_for(count=2, jobs=jobs) as team:
            places = set(team.results([lambda: time.sleep(0.002) or os.getpid()] * jobs))
        assert os.getpid() in places
        assert len(places) == processes


def test_what_a_batch_leaves_undone_is_done_later(cheap_processes, monkeypatch):
    monkeypatch.setattr(batch, "_SECONDS", 0)
    monkeypatch.setattr(batch.Done, "next_size", lambda *_: 7)
    with workers_for(count=2, jobs=100) as team:
        assert team.results([partial(abs, -n) for n in range(100)]) == list(range(100))


@pytest.mark.parametrize(("seconds", "size"), [(0.01, 16), (0.4, 10), (1.0, 4), (60.0, 1)])
def test_a_batch_grows_or_shrinks_toward_half_a_second(seconds, size):
    assert batch.Done([None] * 8, seconds).next_size(8) == size


@pytest.mark.skipif(os.name != "posix", reason="process groups")
@pytest.mark.parametrize("ending", ["os.killpg(0, signal.SIGINT)", "os.kill(os.getpid(), 9)"])
def test_processes_end_with_their_caller_and_without_a_traceback(ending):
    script = f"""
import os, signal, time
from bassfit.workers import workers_for
signal.signal(signal.SIGINT, signal.default_int_handler)
def jobs():
    time.sleep(0.05)
    {ending}
    yield
try:
    with workers_for(count=2, jobs=1000) as team:
        list(team.outcomes(jobs()))
except KeyboardInterrupt:
    pass
"""
    # The output ends only when every process that shares it has.
    options = {"capture_output": True, "text": True, "start_new_session": True, "timeout": 120}
    assert "Traceback" not in subprocess.run([sys.executable, "-c", script], **options).stderr


def test_a_dead_process_is_reported(cheap_processes):
    caller = os.getpid()

    def job():
        return time.sleep(0.01) if os.getpid() == caller else os._exit(1)

    with pytest.raises(BassfitError, match="died"), workers_for(count=2, jobs=50) as team:
        team.results([job] * 50)


@pytest.mark.slow
def test_a_worker_that_loads_much_is_not_restarted_as_a_leak(cheap_processes, recwarn):
    caller = os.getpid()

    def job():
        if os.getpid() == caller:
            time.sleep(0.3)
        elif not hasattr(sys, "ballast"):
            sys.ballast = b"x" * 400_000_000  # as JAX and a compilation take
            time.sleep(1.1)  # loky looks once a second
        return os.getpid()

    with workers_for(count=2, jobs=50) as team:
        assert len(set(team.results([job] * 24))) == 2
    assert not [warning for warning in recwarn if "leak" in str(warning.message)]
