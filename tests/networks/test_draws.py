"""The quicker ways to draw and to compile must leave every seed's results as they are."""

import jax
import numpy as np
import pytest

import bassfit
from bassfit.networks.draws import random_bits
from bassfit.networks.ensemble import batch_size, layout_of


@pytest.mark.parametrize("seed", [0, 2**62 + 5])
def test_the_bits_are_jaxs_own(seed):
    key = jax.random.key(seed, impl="philox4x32")
    found = jax.jit(random_bits, static_argnums=1)(key, (37, 5))
    np.testing.assert_array_equal(found, jax.random.bits(key, (37, 5), np.uint32))


@pytest.mark.parametrize(("size", "long_links"), [(5, 2), (100, 0.05), (1980, 0.05), (3000, 1)])
def test_every_seed_of_a_small_world_has_the_same_shapes(size, long_links):
    worlds = [bassfit.small_world(size, long_links, seed=seed) for seed in range(30)]
    assert len({len(world.sources) for world in worlds}) > 1
    assert len({(batch_size(x), *map(len, layout_of(x))) for x in worlds}) == 1


def test_spare_room_moves_no_draw_and_carries_no_influence():
    world, key = bassfit.small_world(16, 0.5), jax.random.key(0, impl="philox4x32")
    edges, draw = len(world.sources), jax.jit(random_bits, static_argnums=1)
    assert edges < world.room
    np.testing.assert_array_equal(draw(key, (world.room,))[:edges], draw(key, (edges,)))
    np.testing.assert_array_equal(np.trim_zeros(layout_of(world).shares), world.shares)
