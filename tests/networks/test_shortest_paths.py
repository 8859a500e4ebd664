import jax
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import bassfit
from bassfit.networks import cpu_paths, shortest_paths
from bassfit.networks.ensemble import count_by, histories, layout_of


def by_dijkstra(sources, targets, waits, start):
    hub = len(start)
    rows, columns = np.append(sources, [hub] * hub), np.append(targets, range(hub))
    matrix = csr_array((np.append(waits, start), (rows, columns)), (hub + 1, hub + 1))
    return dijkstra(matrix, indices=hub)[:-1]


def draws(nodes, edges, closed):
    random = np.random.default_rng(1)
    start, waits = np.full(nodes, np.inf, np.float32), random.exponential(size=edges)
    start[random.choice(nodes, 4)] = random.exponential(size=4)
    return start, np.where(random.random(edges) < closed, np.inf, waits).astype(np.float32)


def assert_same_until(horizon, found, expected, rtol=1e-5):
    found, expected = (np.minimum(np.ravel(x), horizon) for x in (found, expected))
    np.testing.assert_allclose(found, expected, rtol=rtol)


def assert_the_loops_agree(found, layout, start, waits, horizon):
    layout = jax.device_put(layout)
    start, waits = (np.asarray(jax.device_put(x)) for x in (start, waits))  # typed as in use
    looped = cpu_paths.arrivals(layout, start, waits, np.float32(horizon))
    assert_same_until(horizon, looped, found, rtol=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "graph",
    [nx.cycle_graph(3000), nx.lollipop_graph(80, 500), nx.random_labeled_tree(3000, seed=0)],
    ids=["narrow front", "front that overflows", "tree"],
)
def test_edges(graph):
    network = bassfit.as_network(graph)
    solve = jax.jit(shortest_paths.on_edges)
    for closed, horizon in ((0, np.inf), (0.01, np.inf), (0, 30.0)):
        start, waits = draws(len(graph), len(network.sources), closed)
        padded = np.pad(waits, (0, network.room - len(waits)), constant_values=np.inf)
        found = solve(shortest_paths.Edges.of(network), start, padded, horizon)
        expected = by_dijkstra(network.sources, network.targets, waits, start)
        assert_same_until(horizon, found, expected)
        assert_the_loops_agree(found, layout_of(network), start, padded, horizon)


@pytest.mark.parametrize("shape", [(1001,), (17, 1, 2, 20, 3)])
def test_lattices(shape):
    lattice = bassfit.lattice(shape)
    numbers = np.arange(lattice.size).reshape(lattice.sides)
    targets = np.array([np.roll(numbers, -step, axis) for axis, step in lattice.shifts])
    sources = np.broadcast_to(numbers, targets.shape)
    solve = jax.jit(shortest_paths.on_lattice, static_argnums=0)
    for closed, horizon in ((0, np.inf), (0.3, np.inf), (0, 3.0)):
        start, waits = draws(lattice.size, targets.size, closed)
        found = solve(lattice, start.reshape(numbers.shape), waits.reshape(targets.shape), horizon)
        assert_same_until(horizon, found, by_dijkstra(sources, targets, waits, start))
        if len(shape) > 1:  # a ring adds up its waits in another order
            assert_the_loops_agree(found, lattice, start, waits, horizon)


@pytest.mark.slow
def test_a_run_is_the_same_by_either_solver():
    network = bassfit.small_world(2000, 0.5)
    sim = bassfit.simulate(network, p=0.01, q=1, r=0.2, horizon=9.3, runs=2, first_adopters=[5])
    fields, scenario = ("adoption", "recovery"), sim._ensemble.scenario
    expected = histories(layout_of(network), scenario, 0, 1, count=1, fields=fields)
    np.testing.assert_array_equal([sim.adoption_times[1:], sim.recovery_times[1:]], expected)


@pytest.mark.parametrize("shape", [(3, 50), (50, 3)])
def test_counting(shape):
    times = np.random.default_rng(0).choice([0, 0.1, 2, np.inf], shape).astype(np.float32)
    t = np.array([2, -1, 0, 0.1, 0.2, 2, np.inf])
    expected = ((times[..., None] <= t) & np.isfinite(times)[..., None]).sum(1)
    np.testing.assert_array_equal(count_by(times, t), expected)


@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(st.lists(st.sampled_from([3, 4, 9]), min_size=1, max_size=2), st.sampled_from([2, 3, 40]))
def test_the_loops_on_any_lattice(sides, width):
    lattice = bassfit.lattice([*sides, width])
    numbers = np.arange(lattice.size).reshape(lattice.sides)
    targets = np.ravel([np.roll(numbers, -step, axis) for axis, step in lattice.shifts])
    start, waits = draws(lattice.size, len(targets), 0.2)
    expected = by_dijkstra(np.resize(numbers, len(targets)), targets, waits, start)
    start.flags.writeable = waits.flags.writeable = False
    found = cpu_paths.arrivals(lattice, start, waits, np.float32(np.inf))
    assert_same_until(np.inf, found, expected)
