import os
import socket
import sys
import threading
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from joblib import cpu_count

from bassfit import BassfitError, forecast_portfolio, workers
from bassfit.workers import Workers, workers_for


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
    with pytest.raises(BassfitError, match=r"bassfit\[dask\]"), workers_for("unused"):
        pass


def test_an_address_without_a_scheduler_is_reported(monkeypatch):
    monkeypatch.setattr(workers, "_CONNECTING_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        place = "{}:{}".format(*deaf.getsockname())
        for address in (place, f"tpc://{place}"):
            with pytest.raises(BassfitError, match="no Dask scheduler"), workers_for(address):
                pass


@pytest.fixture
def many_cores(monkeypatch):
    monkeypatch.setattr(workers, "_MOST_THREADS", 1)


def test_many_cores_and_jobs_get_processes(many_cores, portfolio, long_table):
    with workers_for(count=2, jobs=3) as team:
        assert os.getpid() not in team.results([os.getpid] * 3)
    found = forecast_portfolio(long_table, "region", horizon=3, workers=2)
    assert found.to_frame().equals(portfolio.to_frame())


def test_a_dead_process_is_reported(many_cores):
    with pytest.raises(BassfitError, match="died"), workers_for(count=2, jobs=3) as team:
        team.results([partial(os._exit, 1)])
