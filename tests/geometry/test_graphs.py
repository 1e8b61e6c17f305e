import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from yamada.geometry.graphs import components, leaders


@pytest.mark.parametrize("pairs", [0, 100, 500, 3000])
def test_components_agree_with_scipy(pairs):
    first, second = np.random.default_rng(pairs).integers(1000, size=(2, pairs))
    links = coo_array((np.ones(pairs), (first, second)), shape=(1000, 1000))
    assert np.array_equal(components(1000, first, second), connected_components(links, directed=False)[1])


def test_a_long_shuffled_chain_has_one_leader():
    chain = np.random.default_rng(0).permutation(100_000)
    assert not leaders(len(chain), chain[1:], chain[:-1]).any()
