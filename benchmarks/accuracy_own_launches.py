"""The studies of accuracy.py in which the user has past launches of their own."""

import zlib
from collections.abc import Iterator
from itertools import product

import numpy as np

import bassfit
from training.launches import TASK, Case, Launch, catalogue_at, fitted, scores

_YOUNG, _OTHERS = 25, 80  # launches of a catalogue that are scored, and learnt from
_PAST = 6  # launches to learn from, before launch


def with_own_launches(_: list[Case], launches: list[Launch]) -> Iterator[dict]:
    """The source at one date: its young launches alone, and with what the others teach."""
    rng = np.random.default_rng([1, zlib.crc32(launches[0].source.encode())])
    cases, others = catalogue_at(launches, rng, _YOUNG, _OTHERS)
    if not others:
        return
    model = bassfit.learn_prior(others, frequency=launches[0].frequency)
    for case, (method, own) in product(cases, (("alone", None), ("own launches", model))):
        yield from scores(case, method, fitted(case, model=own).forecast(case.longest).draws)


def before_launch(_: list[Case], launches: list[Launch]) -> Iterator[dict]:
    """Launches picked at random and taken whole, against each scored one that is not among them."""
    frequency, catalogue = launches[0].frequency, [one for one in launches if len(one.sales) >= 3]
    _, near, far = TASK[frequency]
    picked = np.random.default_rng(0).permutation(len(catalogue))[:_PAST]
    past = {catalogue[at].name: catalogue[at].sales for at in picked}
    draws = (
        bassfit.prelaunch(model=bassfit.learn_prior(past, frequency=frequency)).forecast(far).draws
    )
    for one, (name, horizon) in product(catalogue, (("near", near), ("far", far))):
        if one.scored and one.name not in past and len(one.sales) >= horizon:
            levels = np.percentile(draws[:, :horizon].sum(axis=1), (10, 50, 90))
            low, median, high = np.log((levels + 1e-9) / one.sales.values[:horizon].sum())
            yield {
                "method": "before launch (loss: the median's absolute log error)",
                "source": one.source, "horizon": name, "loss": abs(median),
                "covers 80": low <= 0 <= high, "bias": median,
            }  # fmt: skip
