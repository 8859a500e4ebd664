"""How well `fit_adoptions` recovers known rates, how it scales, and what it finds in surveys.

python benchmarks/adoptions.py coverage [--sets 200] [--people 300]
python benchmarks/adoptions.py fixed [--sets 200]
python benchmarks/adoptions.py false-alarms
python benchmarks/adoptions.py speed
python benchmarks/adoptions.py surveys FOLDER
python benchmarks/adoptions.py example data
"""

import argparse
import time
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd

import bassfit
from bassfit.adoptions.record import read_record
from bassfit.adoptions.sampling import prior
from bassfit.adoptions.sampling.shuffling import shuffle_test

SURVEY_ENDS = {"medical_innovation": 17, "brazilian_farmers": 19, "korean_family_planning": 10}


def networks(size):
    rng = np.random.default_rng(0)
    directed = nx.gnm_random_graph(size, 3 * size, seed=0, directed=True)
    nx.set_edge_attributes(directed, {edge: rng.lognormal() for edge in directed.edges}, "weight")
    return [
        bassfit.lattice((size // 20, 20)),
        bassfit.barabasi_albert(size, 2),
        bassfit.as_network(nx.watts_strogatz_graph(size, 6, 0.1, seed=0)),
        bassfit.as_network(directed),
    ]


def periods_of(network, rates, periods, seed):
    run = bassfit.simulate(network, **rates, horizon=periods, seed=seed)
    return np.ceil(run.adoption_times[0])


def coverage(args):
    """Rates come from the prior, so an exact method covers 80% of the time."""
    graphs, periods, rows = networks(args.people), 16, []
    for seed in range(args.first, args.first + args.sets):
        rng, network = np.random.default_rng(seed), graphs[seed % 4]
        times = np.array([np.inf])
        while (
            np.isfinite(times).sum() < args.people / 15
        ):  # a rule on the data alone keeps that 80%
            drawn = rng.lognormal(prior.log_medians(periods), prior.SPREADS)
            rates = dict(zip(prior.NAMES, drawn, strict=True))
            times = periods_of(network, rates, periods, int(rng.integers(2**31)))
        rows.append(scored(bassfit.fit_adoptions(network, times, seed, end=periods), rates))
        report(rows, args)


def fixed(args):
    """Rates that the data can decide, so that the prior does not do the covering."""
    graphs, rates, rows = networks(400), {"p": 0.01, "q": 0.5, "r": 0.4}, []
    for seed in range(args.first, args.first + args.sets):
        times = periods_of(graphs[seed % 4], rates, 20, seed)
        rows.append(scored(bassfit.fit_adoptions(graphs[seed % 4], times, seed, end=20), rates))
        report(rows, args)


def scored(fit, rates):
    row = {"converged": fit.convergence.converged, "peer effect found": fit.peer_effect}
    for name, truth in rates.items():
        median, low, high, _ = fit.summary().loc[name]
        row[f"{name} covered"] = low <= truth <= high
        row[f"{name} log error"] = np.log(median / truth)
        row[f"{name} log width"] = np.log(high / low)
    return row


def report(rows, args):
    if len(rows) % 20 == 0 or len(rows) == args.sets:
        print(f"Means over {len(rows)} simulated data sets")
        print(pd.DataFrame(rows).mean().round(3).to_string(), flush=True)


def false_alarms(args):
    """Nobody sways anybody, but adoption speeds up as it would with word of mouth."""
    graphs, alarms = networks(300), 0
    for seed in range(args.sets):
        times = np.ceil(12 * np.random.default_rng(seed).weibull(3, 300))
        record = read_record(graphs[seed % 4], times, end=16)
        alarms += shuffle_test(record.observed, seed).p_value <= 0.05
    print(f"A peer effect was reported in {alarms} of {args.sets} data sets that had none.")


def speed(args):
    rates = {"p": 0.01, "q": 0.3, "r": 0.2}
    for size in (100, *args.sizes):  # the first loads the compiled code
        network = bassfit.barabasi_albert(size, 3)
        times = periods_of(network, rates, 24, 0)
        wall, cpu = time.perf_counter(), time.process_time()
        fit = bassfit.fit_adoptions(network, times, end=24)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(f"{size:,} people: {wall:.1f} s, {cpu:.1f} s of CPU, {fit.convergence}")
        print(fit.summary()[:3], flush=True)


def surveys(args):
    for name, end in SURVEY_ENDS.items():
        # The source named the target, so influence runs the other way.
        edges, nodes = (args.folder / name / f"{part}.csv" for part in ("edges", "nodes"))
        network = bassfit.as_network(edges, directed=True, columns=("target", "source"))
        print(name, bassfit.fit_adoptions(network, nodes, end=end), sep="\n", end="\n\n")


def example(args):
    """The simulated pair of files that the docs use."""
    graph = nx.relabel_nodes(nx.watts_strogatz_graph(500, 4, 0.1, seed=0), "h{:03}".format)
    periods = periods_of(graph, {"p": 0.006, "q": 0.4, "r": 0.25}, 36, 0)
    months = [pd.Period("2021-12") + int(k) if np.isfinite(k) else "" for k in periods]
    links = pd.DataFrame(sorted(graph.edges), columns=["source", "target"])
    links.to_csv(args.folder / "simulated_neighbours.csv", index=False)
    adoptions = pd.DataFrame({"household": list(graph), "month": months})
    adoptions.to_csv(args.folder / "simulated_adoptions.csv", index=False)


if __name__ == "__main__":
    jobs = (coverage, fixed, false_alarms, speed, surveys, example)
    by_name = {job.__name__.replace("_", "-"): job for job in jobs}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("job", choices=by_name)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("data"))
    parser.add_argument("--sets", type=int, default=200, help="how many data sets to simulate")
    parser.add_argument("--first", type=int, default=0, help="the first one's seed")
    parser.add_argument("--people", type=int, default=300, help="the graphs' size, for coverage")
    parser.add_argument("--sizes", type=int, nargs="+", default=(1000, 10_000))
    arguments = parser.parse_args()
    by_name[arguments.job](arguments)
