import numpy as np
import pytest

import bassfit
from bassfit.fitting.result import solution_of
from bassfit.inference.sampling.density import Density
from bassfit.inference.sampling.evidence import log_evidence


def test_the_evidence_is_the_likelihood_averaged_over_the_prior():
    solution = solution_of(bassfit.fit([30, 50, 95, 160, 170], track_record=False))
    density = Density(solution.problem)
    points = density.start.draw(np.random.default_rng(0), 60_000)
    log_ratios = density.evaluate(points)[0] - np.log(density.start.density(points))
    found = log_evidence(solution.problem, solution.sample.flat, 0)
    assert found == pytest.approx(np.log(np.exp(log_ratios).mean()), abs=0.12)
