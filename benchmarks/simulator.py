"""The simulator's speed against EoN and SciPy, in one run: python benchmarks/simulator.py

Each time is for one run after compilation, through the public `simulate`, and a median over seeds.
"""

import random
import resource
import sys
import time

import EoN
import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import bassfit

Q, R, HORIZON = 0.1, 0.05, np.inf


def median_time(work, repeats):
    seconds = []
    for seed in range(repeats):
        start = time.perf_counter()
        work(seed)
        seconds.append(time.perf_counter() - start)
    return float(np.median(seconds))


def ours(network, p, r=R, repeats=15, **options):
    def work(seed):
        bassfit.simulate(network, p=p, q=Q, r=r, horizon=HORIZON, seed=seed, **options)

    work(0)
    return median_time(work, repeats)


def eon(graph, p, r=R, first=()):
    """A hub that never recovers stands for outside influence."""
    hub, rates = len(graph), {node: Q / degree for node, degree in graph.degree}
    if p:
        graph = nx.DiGraph(graph)
        graph.add_edges_from((hub, node) for node in range(hub))

    def work(seed):
        wait = random.Random(seed).expovariate
        EoN.fast_nonMarkov_SIR(
            graph,
            trans_time_fxn=lambda i, j: wait(p if i == hub else rates[j]),
            rec_time_fxn=lambda i: wait(r) if r and i != hub else np.inf,
            initial_infecteds=list(first) or [hub],
        )

    return median_time(work, 3)


def scipy(graph, p):
    """The time to draw the waits, keep the open edges and run Dijkstra; and that of Dijkstra."""
    edges, hub, solving = bassfit.as_network(graph), len(graph), []

    def work(seed):
        draw = np.random.default_rng(seed).standard_exponential
        waits = draw(len(edges.shares)) / (Q * edges.shares)
        kept = np.flatnonzero(waits < (draw(hub) / R)[edges.sources])
        offsets = np.concatenate([[0], np.bincount(edges.sources[kept], minlength=hub), [hub]])
        targets = np.append(edges.targets[kept], np.arange(hub, dtype=np.int32))
        parts = np.append(waits[kept], draw(hub) / p), targets, offsets.cumsum(dtype=np.int32)
        matrix = csr_array(parts, (hub + 1, hub + 1))
        solving.append(median_time(lambda _: dijkstra(matrix, indices=hub), 1))

    return median_time(work, 15), float(np.median(solving))


def report(case, seconds, peer, peer_seconds):
    print(
        f"| {case} | {1e3 * seconds:,.1f} ms | {peer} | {1e3 * peer_seconds:,.1f} ms "
        f"| {peer_seconds / seconds:,.1f} |",
        flush=True,
    )


def scaling():
    """A million and ten million lattice nodes in turns, so that both meet the same load."""
    seconds = {1000: [], 3163: []}
    for seed in range(6):
        for side, taken in seconds.items():
            start = np.array([time.perf_counter(), time.process_time()])
            bassfit.simulate(f"lattice:{side}x{side}", p=0.01, q=Q, r=R, horizon=HORIZON, seed=seed)
            taken.append([time.perf_counter(), time.process_time()] - start)
    small, large = (np.median(taken[1:], axis=0) for taken in seconds.values())
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    wall, cpu = large / small
    print(f"A million lattice nodes take {small[0]:.2f} s, and ten million {large[0]:.2f} s.")
    print(f"That is {wall:.1f} times as long ({cpu:.1f} in CPU time). The peak is {peak:.2f} GB.\n")


def main():
    scaling()  # first, while the process's peak memory is its own
    print("| case | bassfit | peer | its time | ratio |\n| --- | --- | --- | --- | --- |")
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(224, 224, periodic=True))
    scale_free = nx.barabasi_albert_graph(50_000, 2, 0)
    for name, network, graph in (
        ("224 x 224 lattice", bassfit.lattice((224, 224)), grid),
        ("Barabasi-Albert", bassfit.as_network(scale_free), scale_free),
    ):
        for p in (0.01, 1e-4):
            case, seconds = f"{name}, p = {p:g}", ours(network, p)
            whole, solving = scipy(graph, p)
            report(case, seconds, "SciPy", whole)
            report(case, seconds, "SciPy's Dijkstra alone", solving)
            if p == 0.01:
                report(case, seconds, "EoN", eon(graph, p))
        many = ours(network, 0.01, runs=50, repeats=3) / 50
        report(f"{name}, each of 50 runs", many, "one run alone", ours(network, 0.01))

    ring, first = nx.cycle_graph(100_000), random.Random(0).sample(range(100_000), 5)
    peer = eon(ring, 0, 0, first)
    for name, network in (("lattice", "ring:100000"), ("edges", bassfit.as_network(ring))):
        seconds = ours(network, 0, 0, repeats=5, first_adopters=first)
        report(f"ring of 100,000 as {name}, p = r = 0", seconds, "EoN", peer)
    print(f"\nA complete graph of a million: {ours('complete:1000000', 0.01, repeats=3):.2f} s.")


if __name__ == "__main__":
    main()
