import numpy as np
import pytest
from scipy import stats

import bassfit
from bassfit.inference.model.network.names import shape_and_graph
from bassfit.inference.model.rises import log_shares, rises_of_draws
from bassfit.inference.model.spec_prior import prior_for


@pytest.mark.parametrize("name", ["ring", "lattice-2d", "lattice-3d", "scale-free"])
def test_the_carried_prior_expects_the_same_sales(name):
    def traits(prior_on, curve_on):
        prior = prior_for(bassfit.ModelSpec(network=prior_on), "year")
        rates = prior.parameters(prior.draw(np.random.default_rng(0), 1000))[:, :3]
        none = np.zeros((1000, 0)), np.zeros((12, 0, 3))
        shares = np.exp(log_shares(rises_of_draws(shape_and_graph(curve_on)[0], rates, *none)))
        return shares.sum(axis=0), shares.max(axis=0), shares[4] / shares[0]

    plain, carried = (
        np.mean([stats.ks_2samp(*x).statistic for x in zip(traits(None, None), own, strict=True)])
        for own in (traits(None, name), traits(name, name))
    )
    assert carried < 0.6 * plain


def test_what_the_user_knows_is_not_carried():
    known = {"q": (0.2, 0.5), "recovery": False}
    usual, local = (
        prior_for(bassfit.ModelSpec(**known, network=x), "year") for x in (None, "ring")
    )
    np.testing.assert_array_equal(local.centres[:, 1:], usual.centres[:, 1:])
    np.testing.assert_allclose(local.scales[:, 1:, 1:], usual.scales[:, 1:, 1:], atol=1e-12)
    assert local.fixed[2] == 0
    assert (local.centres[:, 0] > usual.centres[:, 0]).all()
