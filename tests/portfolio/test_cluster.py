"""The same work on a real Dask cluster, whose workers are processes on this machine."""

import io
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import dask
import numpy as np
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import bassfit
from bassfit import BassfitError, workers
from bassfit.cli.main import main
from bassfit.workers import cluster

pytestmark = pytest.mark.slow


def local_cluster(**options):
    return LocalCluster(
        host="127.0.0.1",
        threads_per_worker=1,
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        **options,
    )


@pytest.fixture(scope="module")
def client():
    with (
        # Dask may otherwise spend half a minute calling the worker that is killed.
        dask.config.set({"distributed.comm.timeouts.connect": "5s"}),
        local_cluster(n_workers=2) as two,
        Client(two, set_as_default=False) as client,
    ):
        yield client


def jobs_done(client):
    counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
    return sum(counts.values())


def test_nothing_is_lost_with_a_worker(client, portfolio, long_table, tmp_path):
    pids = client.run(os.getpid)
    options = {"horizon": 3, "client": client, "resume": tmp_path}
    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(bassfit.forecast_portfolio, long_table, "region", **options)
        busy = []
        while not busy:  # until one series is finished and another is being fitted
            assert not run.done(), run.result()
            time.sleep(0.01)
            if any(tmp_path.glob("*.json")):
                busy = [worker for worker, tasks in client.processing().items() if tasks]
        os.kill(pids[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))
        result = run.result()
    assert busy[0] not in client.nthreads()
    assert not result.failures
    pd.testing.assert_frame_equal(result.to_frame(), portfolio.to_frame(), check_exact=True)
    client.wait_for_workers(2)


def test_a_backtest_is_the_same_on_a_cluster(client, tmp_path):
    (path := tmp_path / "sales.csv").write_text("year,sales\n2020,3\n2021,5\n2022,9\n2023,16\n")
    before = jobs_done(client)
    flags = ["--out", str(tmp_path), "--scheduler", client.scheduler.address]
    assert main(["backtest", str(path), *flags]) == 0
    assert jobs_done(client) == before + 1
    local = bassfit.backtest(path).to_frame().to_csv(index=False, lineterminator="\n")
    assert (tmp_path / "backtest.csv").read_text() == local


def test_an_ensemble_is_the_same_on_a_cluster(client, capsys):
    options = {"p": 0.02, "q": 0.3, "r": 0.1, "horizon": 10, "runs": 600}
    local, before = bassfit.simulate("ring:20", **options), jobs_done(client)
    with Client(client.scheduler.address, set_as_default=False) as own:
        shared = bassfit.simulate("ring:20", **options, client=own)
    assert jobs_done(client) > before + 1
    assert np.array_equal(shared.adoption_times, local.adoption_times)
    assert np.array_equal(shared.recovery_times, local.recovery_times)  # with the client closed

    before, flags = jobs_done(client), [f"--{name}={value}" for name, value in options.items()]
    assert (
        main(["simulate", "--network=ring:20", *flags, "--scheduler", client.scheduler.address])
        == 0
    )
    assert jobs_done(client) > before
    written = pd.read_csv(io.StringIO(capsys.readouterr().out))
    assert list(written["sales"]) == pytest.approx(list(local.sales()))


def test_a_jobs_own_error_comes_back(client):
    with workers.workers_for(client) as team:
        found = dict(team.outcomes(enumerate(partial(divmod, 7, n) for n in (0, 2))))
    assert isinstance(found[0], ZeroDivisionError)
    assert found[1] == (3, 1)


def test_quick_jobs_travel_in_batches(client):
    before = jobs_done(client)
    with workers.workers_for(client) as team:
        assert team.results([partial(abs, -n) for n in range(2000)]) == list(range(2000))
    assert jobs_done(client) - before < 100


def test_a_job_that_kills_workers_does_not_take_its_batch_along():
    jobs = [partial(abs, n) for n in range(40)]
    jobs[30] = partial(os._exit, 1)
    # A LocalCluster soon retires a worker that has died, even if it is back by then.
    patience = {
        "distributed.scheduler.allowed-failures": 0,
        "distributed.deploy.lost-worker-timeout": "1 hour",
    }
    with (
        dask.config.set(patience),
        local_cluster(n_workers=1) as one,
        workers.workers_for(one.scheduler_address) as team,
    ):
        found = dict(team.outcomes(enumerate(jobs)))
    assert "several workers in a row died" in str(found.pop(30))
    assert found == {n: n for n in range(40) if n != 30}


def test_the_other_ports_of_a_cluster_are_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECTING_SECONDS", 1)
    dashboard = f"tcp://127.0.0.1:{client.cluster.scheduler.http_server.port}"
    for address in (dashboard, next(iter(client.nthreads()))):
        with pytest.raises(BassfitError, match="not its dashboard's"), workers.workers_for(address):
            pass


def test_losing_the_last_worker_and_then_the_scheduler_is_said_in_a_line_each(tmp_path):
    script = (
        "import sys, time, functools; from bassfit import BassfitError, workers\n"
        "try:\n"
        "    with workers.workers_for(sys.argv[1]) as team:\n"
        "        print('connected', file=sys.stderr)\n"
        "        team.results([functools.partial(time.sleep, 0.1)] * 10_000)\n"
        "except BassfitError as error:\n"
        "    sys.exit(str(error))"
    )
    with local_cluster(n_workers=1) as one:
        command = [sys.executable, "-c", script, one.scheduler_address]
        run = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        assert run.stderr.readline() == "connected\n"
        one.scale(0)
        assert "waiting for a worker" in run.stderr.readline()
    (line,) = run.communicate()[1].splitlines()
    assert "went away" in line


def test_workers_with_other_code_are_refused(client, monkeypatch):
    monkeypatch.setattr(cluster, "source_digest", lambda: "other")
    with pytest.raises(BassfitError, match="Install the same bassfit"):
        bassfit.forecast_portfolio({"a": [3, 5, 9]}, client=client)


def test_a_scheduler_that_goes_away_is_reported(capsys):
    with local_cluster(n_workers=0) as empty:
        client = Client(empty, timeout=1, set_as_default=False)

        def jobs():
            yield "first", int
            empty.close()

        with pytest.raises(BassfitError, match="went away"), workers.workers_for(client) as team:
            list(team.outcomes(jobs()))
    client.close()
    assert "waiting for a worker" in capsys.readouterr().err
    with pytest.raises(BassfitError, match="not connected"):
        bassfit.forecast_portfolio({"a": [3, 5, 9]}, client=client)
