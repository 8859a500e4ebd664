"""Choosing seeds, by reverse reachable sets (Borgs and others, 2014).

Draw a future, and take a person who does not adopt in it. Their set holds everyone whose influence
would reach them in time, if given the product now. Seeds gain that adoption exactly when they touch
the set. So the best seeds touch the most sets, and picking one by one gets at least 63% as many.
"""

import heapq

import numpy as np
from numba import njit
from scipy.sparse import csr_array

from bassfit.adoptions.future.present import Present
from bassfit.numba_cache import kept_on_disk

# The search visits each node and edge about this often, between these limits on all its visits.
_VISITS, _LEAST_WORK, _MOST_WORK = 8000, 1_000_000, 100_000_000
_BLOCK_WORK = 1_000_000  # between two looks at Ctrl-C
_MOST_MEMBERS = 30_000_000


def best_seeds(
    present: Present, count: int, horizon: float, rng: np.random.Generator
) -> np.ndarray:
    """The numbers of `count` people, each adding the most to those before."""
    by_set = reachable_sets(present, horizon, rng)
    by_person, open_sets = by_set.tocsc(), np.ones(by_set.shape[0], bool)
    gains = np.where(present.adopted, -1, np.diff(by_person.indptr))
    chosen = np.empty(count, int)
    for rank in range(count):
        chosen[rank] = best = gains.argmax()
        touched = by_person.indices[by_person.indptr[best] : by_person.indptr[best + 1]]
        touched = touched[open_sets[touched]]
        np.subtract.at(gains, by_set[touched].indices, 1)
        open_sets[touched], gains[best] = False, -1
    return chosen


def reachable_sets(present: Present, horizon: float, rng: np.random.Generator) -> csr_array:
    """Draw reverse-reachable sets, as sets x nodes. The remaining people take turns as the root."""
    graph, roots = present.graph, rng.permutation(present.remaining)
    order = np.argsort(graph.targets, kind="stable")
    starts = np.searchsorted(graph.targets[order], np.arange(graph.size + 1))
    incoming = starts, graph.sources[order].astype(np.int64), graph.shares[order].astype(float)
    columns = np.where(present.adopted, np.cumsum(present.adopted) - 1, -1)
    draws = np.ascontiguousarray(present.rates), np.ascontiguousarray(present.contagious)

    block = max(_BLOCK_WORK, graph.size)
    members, sizes, turn = [], [], 0
    for _ in range(-(-np.clip(_VISITS * present.work, _LEAST_WORK, _MOST_WORK) // block)):
        found, counts = np.empty(block + graph.size, np.int32), np.zeros(block, np.int32)
        turn = _search(rng, incoming, columns, draws, horizon, roots, turn, found, counts)
        sizes.append(counts[counts > 0])
        members.append(found[: counts.sum()].copy())
        if sum(map(len, members)) > _MOST_MEMBERS:
            break
    nodes, ends = np.concatenate(members), np.cumsum(np.concatenate([[0], *sizes]), dtype=np.int32)
    return csr_array((np.ones(len(nodes), bool), nodes, ends), (len(ends) - 1, graph.size))


@kept_on_disk
@njit(error_model="numpy", nogil=True)
def _search(
    rng: np.random.Generator,
    incoming: tuple[np.ndarray, np.ndarray, np.ndarray],
    columns: np.ndarray,
    draws: tuple[np.ndarray, np.ndarray],
    horizon: float,
    roots: np.ndarray,
    turn: int,
    members: np.ndarray,
    sizes: np.ndarray,
) -> int:
    """Fill in sets by Dijkstra's method against the edges, drawing only the waits that it meets.

    `columns` gives an adopter's place among the adopters, and is -1 for the rest. The search stops
    after as many steps as `sizes` is long, and returns whose turn is next.
    """
    (starts, sources, shares), (rates, contagious) = incoming, draws
    met, settled = np.full(len(columns), -1), np.full(len(columns), -1)  # in which set, last
    lasts = np.empty(len(columns))
    queue, steps, filled, number = [(0.0, 0)], 0, 0, 0
    while steps < len(sizes):
        draw = int(rng.random() * len(rates))
        p, q, r = rates[draw, 0], rates[draw, 1], rates[draw, 2]
        queue.clear()
        queue.append((0.0, roots[(turn + number) % len(roots)]))
        size, anyway = 0, False
        while queue and not anyway:
            delay, person = heapq.heappop(queue)  # from this one's adoption to the root's
            if settled[person] == number:
                continue
            settled[person], members[filled + size] = number, person
            size, steps = size + 1, steps + 1
            anyway = delay + rng.standard_exponential() / p < horizon
            for edge in range(starts[person], starts[person + 1]):
                other, steps = sources[edge], steps + 1
                if anyway:
                    break
                if columns[other] >= 0 and not contagious[draw, columns[other]]:
                    continue
                wait = rng.standard_exponential() / (q * shares[edge])
                if delay + wait < horizon:
                    if met[other] != number:
                        met[other], lasts[other] = number, rng.standard_exponential() / r
                    if wait < lasts[other]:
                        anyway = columns[other] >= 0
                        heapq.heappush(queue, (delay + wait, other))
        if not anyway:
            sizes[number], filled = size, filled + size
        number += 1
    return turn + number
