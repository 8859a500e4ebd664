"""The simulator's speed against EoN and SciPy, in one run.

python benchmarks/simulator.py [batches | single | scaling | huge]

With no word it runs all but `huge`, which is a lattice of 100 million nodes.
Each time is for one run after compilation, through the public `simulate`, and a median over seeds.
"""

import argparse
import random
import resource
import sys
import time
from functools import cache, partial
from itertools import product

import EoN
import jax
import networkx as nx
import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import bassfit
from bassfit.networks import cpu_paths, percolation
from bassfit.networks.draws import key_of, unit_waits
from bassfit.networks.ensemble import layout_of
from bassfit.networks.shortest_paths import Edges, on_edges, on_lattice
from bassfit.precision import in_64_bits

Q, R, HORIZON = 0.1, 0.05, np.inf
BATCH = 60


def median_time(work, repeats, clock=time.perf_counter):
    seconds = []
    for seed in range(repeats):
        start = clock()
        work(seed)
        seconds.append(clock() - start)
    return np.median(seconds, axis=0)


def both_clocks():
    return np.array([time.perf_counter(), time.process_time()])


def ours(network, p, r=R, repeats=15, clock=time.perf_counter, **options):
    def work(seed):
        bassfit.simulate(network, p=p, q=Q, r=r, horizon=HORIZON, seed=seed, **options)

    work(0)
    return median_time(work, repeats, clock)


def eon(graph, p, r=R, first=(), clock=time.perf_counter):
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

    return median_time(work, 3, clock)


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


def peak_gigabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def huge():
    start = both_clocks()
    run = bassfit.simulate("lattice:10000x10000", p=0.01, q=Q, r=R, horizon=HORIZON)
    wall, cpu = both_clocks() - start
    print(f"100 million nodes take {wall:.0f} s ({cpu:.0f} s of CPU), compilation included.")
    found = run.adopted(30).item()
    expected = bassfit.adoption(30, p=0.01, q=Q, r=R, network=run.network)
    print(f"By t = 30, {found:.4f} had adopted, against {expected:.4f} from `adoption`.")
    print(f"The peak is {peak_gigabytes():.1f} GB.")


@cache
def cases():
    """Each network as `simulate` is given it, and as EoN is."""
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(224, 224, periodic=True))
    scale_free = nx.barabasi_albert_graph(50_000, 2, 0)
    return {
        "224 x 224 lattice": (bassfit.lattice((224, 224)), grid),
        "Barabasi-Albert": (scale_free, scale_free),
    }


@in_64_bits
def drawing(graph):
    """The CPU time of a run's exponential waits alone: two a node, and one an edge each way."""
    count = 2 * len(graph) + 2 * graph.number_of_edges()
    draw, key = jax.jit(lambda key: unit_waits(key, (count,))), jax.random.key(0, impl="philox4x32")
    draw(key).block_until_ready()
    return median_time(lambda _: draw(key).block_until_ready(), 50, time.process_time)


def batches():
    """The time for each of 60 runs in one call, with any conversion from NetworkX."""
    print("| case | clock | bassfit | EoN | ratio |\n| --- | --- | --- | --- | --- |")
    shares = []
    for name, (network, graph) in cases().items():
        each = ours(network, 0.01, runs=BATCH, repeats=9, clock=both_clocks) / BATCH
        peers = eon(graph, 0.01, clock=both_clocks)
        for label, seconds, peer in zip(("wall", "CPU"), each, peers, strict=True):
            print(
                f"| {name} | {label} | {1e3 * seconds:.1f} ms | {1e3 * peer:,.0f} ms "
                f"| {peer / seconds:,.0f} |",
                flush=True,
            )
        waits = drawing(graph)
        converting = (
            median_time(lambda _, x=network: bassfit.as_network(x), 3, time.process_time) / BATCH
        )
        shares.append(
            f"{name}: of {1e3 * seconds:.1f} ms of CPU, converting is {1e3 * converting:.1f} and "
            f"drawing {1e3 * waits:.1f}. The whole is {seconds / waits:.1f} times the drawing."
        )
    print("", *shares, "", sep="\n")


def scaling():
    """A million and ten million lattice nodes in turns, so that both meet the same load."""
    seconds = {1000: [], 3163: []}
    for seed in range(6):
        for side, taken in seconds.items():
            start = both_clocks()
            bassfit.simulate(f"lattice:{side}x{side}", p=0.01, q=Q, r=R, horizon=HORIZON, seed=seed)
            taken.append(both_clocks() - start)
    small, large = (np.median(taken[1:], axis=0) for taken in seconds.values())
    wall, cpu = large / small
    print(f"A million lattice nodes take {small[0]:.2f} s, and ten million {large[0]:.2f} s.")
    peak = peak_gigabytes()
    print(f"That is {wall:.1f} times as long ({cpu:.1f} in CPU time). The peak is {peak:.2f} GB.\n")


@in_64_bits
def twins():
    """The CPU time of each Numba solver beside its JAX twin, on the same waits."""
    print("| case | Numba | peer | its time | ratio |\n| --- | --- | --- | --- | --- |")
    networks = {name: given for name, (given, _) in cases().items()}
    networks["1,000 x 1,000 lattice"] = "lattice:1000x1000"
    for (name, given), p in product(networks.items(), (0.01, 1e-4)):
        run = bassfit.simulate(given, p=p, q=Q, r=R, horizon=HORIZON)
        layout, horizon = jax.device_put(layout_of(run.network)), np.float32(HORIZON)
        start, _, waits = percolation.delays_of(layout, key_of(0, 0), run._ensemble.scenario)
        in_jax = jax.jit(on_edges if isinstance(layout, Edges) else on_lattice)
        solvers = (
            partial(cpu_paths.arrivals, layout, np.asarray(start), np.asarray(waits), horizon),
            partial(in_jax, layout, start, waits, horizon),
        )
        looped, swept = (
            median_time(lambda _, solve=solve: np.asarray(solve()), 15, time.process_time)
            for solve in solvers
        )
        report(f"{name}, p = {p:g}", looped, "JAX", swept)


def single():
    print("| case | bassfit | peer | its time | ratio |\n| --- | --- | --- | --- | --- |")
    for name, (given, graph) in cases().items():
        network = bassfit.as_network(given)
        for p in (0.01, 1e-4):
            case, seconds = f"{name}, p = {p:g}", ours(network, p)
            whole, solving = scipy(graph, p)
            report(case, seconds, "SciPy", whole)
            report(case, seconds, "SciPy's Dijkstra alone", solving)

    ring, first = nx.cycle_graph(100_000), random.Random(0).sample(range(100_000), 5)
    peer = eon(ring, 0, 0, first)
    for name, network in (("lattice", "ring:100000"), ("edges", bassfit.as_network(ring))):
        seconds = ours(network, 0, 0, repeats=5, first_adopters=first)
        report(f"ring of 100,000 as {name}, p = r = 0", seconds, "EoN", peer)
    print(f"\nA complete graph of a million: {ours('complete:1000000', 0.01, repeats=3):.2f} s.")


if __name__ == "__main__":
    # Scaling comes first, while the process's peak memory is its own.
    jobs = {job.__name__: job for job in (scaling, batches, twins, single, huge)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("job", nargs="?", choices=jobs)
    chosen = parser.parse_args().job
    for job in [jobs[chosen]] if chosen else [scaling, batches, twins, single]:
        job()
