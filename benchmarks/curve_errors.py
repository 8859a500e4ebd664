"""Each route of `adoption` against the simulator's mean: python benchmarks/curve_errors.py

The error is the largest gap in the adopted share over time. In brackets is the largest standard
error of the simulator's mean. q = 1 throughout, as only the ratios of the rates matter.
"""

import networkx as nx
import numpy as np

import bassfit
from bassfit.diffusion.degrees import adopted_share


def gaps(network, p, r, runs, *curves):
    t = np.geomspace(0.1, 5 / p, 300)
    sim = bassfit.simulate(network, p=p, q=1, r=r, horizon=t[-1], runs=runs, seed=1)
    shares = sim.adopted(t)
    found = [np.abs(curve(t) - shares.mean(0)).max() for curve in curves]
    return found, shares.std(0, ddof=1).max() / np.sqrt(runs)


def public(network, p, r):
    return lambda t: bassfit.adoption(t, p=p, q=1, r=r, network=network)


def lattices():
    ratios = (0, 0.1, 0.2, 0.35, 0.5, 1, 7)
    print("| lattice, p/q | " + " | ".join(f"r/q = {r}" for r in ratios) + " |")
    print("| --- " * (len(ratios) + 1) + "|")
    for network in (bassfit.lattice((700, 700)), bassfit.lattice((80, 80, 80))):
        for p, runs in ((1, 3), (0.03, 3), (1e-3, 6), (1e-4, 16)):
            cells = [gaps(network, p, r, runs, public(network, p, r)) for r in ratios]
            row = " | ".join(f"{gap:.3f} ({noise:.3f})" for (gap,), noise in cells)
            print(f"| {len(network.shape)}D, {p:g} | {row} |", flush=True)


def others():
    print("| network | p/q | r/q | `adoption` | degree equations alone |")
    print("| --- " * 5 + "|")
    for name, network, degree in (
        ("ring of 100,000", "ring:100000", 2),
        ("complete graph of 100", "complete:100", 99),
        ("complete graph of 1,000", "complete:1000", 999),
        ("complete graph of 100,000", "complete:100000", 99_999),
        ("100 x 100 lattice", "lattice:100x100", 4),
        ("small world of 10,000", "small-world:10000", None),
        ("Barabasi-Albert, m = 2, 50,000", "scale-free:50000", None),
        ("400 cliques of 5 in a ring", nx.ring_of_cliques(400, 5), None),
    ):
        network = bassfit.as_network(network)
        degrees = ([degree], [1.0]) if degree else network.degree_distribution
        for p, r in ((0.1, 0.5), (1e-3, 0.2)):

            def equations(t, p=p, r=r, degrees=degrees):
                return adopted_share(t, p, 1, r, *map(np.asarray, degrees))

            runs = 10**7 // len(network)
            (gap, alone), noise = gaps(network, p, r, runs, public(network, p, r), equations)
            print(f"| {name} | {p} | {r} | {gap:.4f} ({noise:.4f}) | {alone:.4f} |", flush=True)


if __name__ == "__main__":
    lattices()
    print()
    others()
