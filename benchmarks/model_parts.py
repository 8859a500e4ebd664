"""What each part of the model buys: the accuracy benchmark with that part taken out.

python benchmarks/model_parts.py FOLDER [PART ...]

The priors are learnt afresh for each variant, without each series' category. Importance sampling
stands in for NUTS, to save time; the first row, the whole model, shows that the two agree.
"""

import argparse
from pathlib import Path

import jax
import numpy as np
import pandas as pd
from launches import (
    Case,
    cases_of,
    lessons_of,
    print_means,
    priors_without_each_category,
    read_launches,
    scores,
)

from bassfit import ModelSpec
from bassfit.inference.model.likelihood import DATA, filtered
from bassfit.inference.model.priors.prior import Prior, uncorrelated
from bassfit.inference.model.problem import pose
from bassfit.inference.prediction.course import course_of
from bassfit.inference.prediction.draws import Draws
from bassfit.inference.prediction.future_sales import future_sales
from bassfit.inference.sampling.own_prior import evidence_of

WITHOUT = {
    "nothing": {},
    "recovery": {"recovery": False},
    "drift": {"drift": False, "repeats": True},
    "repeats": {"repeats": False},
    "heavy-tails": {"heavy_tails": False},
    "seasons": {"seasons": False},
    "counts": {"counts": False},
    "learnt-priors": {},
}
VAGUE = uncorrelated([1e-3, 0.3, 0.5, 0.15, 0.15, 0.02, 0.01], [4.0, 2.0, 2.0, 1.5, 1.5, 1.5, 3.0])


@jax.jit
def filtered_at(parameters: jax.Array, *data: jax.Array) -> jax.Array:
    return jax.lax.map(lambda one: filtered("complete", one, *data), parameters)


def future(case: Case, prior: Prior, settings: dict) -> np.ndarray:
    spec = ModelSpec(frequency=case.launch.frequency, **settings)
    problem = pose(case.launch.sales.head(case.cut), spec)
    parameters = problem.prior.parameters(evidence_of(problem, prior).positions)
    numbers = problem.numbers()
    _, mean, variance = np.asarray(filtered_at(parameters, *(numbers[name] for name in DATA))).T
    remaining = np.random.default_rng(0).normal(mean, np.sqrt(variance)) + np.log(problem.unit)
    draws = Draws(parameters, np.zeros((len(parameters), 0)), remaining)
    course = course_of(problem, draws, np.ones(max(case.horizons.values())))
    return future_sales(problem, draws, course, seed=0).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", choices=list(WITHOUT))
    args = parser.parse_args()
    launches = read_launches(args.folder)
    for part in args.parts or WITHOUT:
        settings, priors = WITHOUT[part], None
        if part != "learnt-priors":
            priors = priors_without_each_category(launches, lessons_of(launches, **settings))
        rows = []
        for case in cases_of(launches):
            prior = priors[case.launch.category][case.launch.frequency] if priors else VAGUE
            rows += scores(case, f"without {part}", future(case, prior, settings))
        print_means(pd.DataFrame(rows), ["method", "horizon"])


if __name__ == "__main__":
    main()
