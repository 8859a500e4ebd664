"""The same work on a real Dask cluster, whose workers are processes on this machine."""

import io
import os
import signal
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
        local_cluster(n_workers=2) as cluster,
        Client(cluster, set_as_default=False) as client,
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


def test_workers_with_other_code_are_refused(client, monkeypatch):
    monkeypatch.setattr(workers, "source_digest", lambda: "other")
    with pytest.raises(BassfitError, match="Install the same bassfit"):
        bassfit.forecast_portfolio({"a": [3, 5, 9]}, client=client)


def test_a_scheduler_that_goes_away_is_reported(capsys):
    with local_cluster(n_workers=0) as cluster:
        client = Client(cluster, timeout=1, set_as_default=False)

        def jobs():
            yield "first", int
            cluster.close()

        with pytest.raises(BassfitError, match="went away"), workers.workers_for(client) as team:
            list(team.outcomes(jobs()))
    client.close()
    assert "waiting for a worker" in capsys.readouterr().err
    with pytest.raises(BassfitError, match="not connected"):
        bassfit.forecast_portfolio({"a": [3, 5, 9]}, client=client)
