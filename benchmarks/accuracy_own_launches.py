"""The studies of accuracy.py in which the user has past launches of their own."""

from collections.abc import Iterator
from itertools import groupby, product

import numpy as np
from launches import TASK, Case, Launch, fitted, scores

import bassfit
from bassfit.fitting.past_launches import MOST_KEPT, from_launch, record_of, some_of, with_prior
from bassfit.inference.model.priors.prior import Prior
from bassfit.inference.model.problem import FEWEST_VALUES

_PAST = 6  # launches to learn from, before launch


def with_own_launches(cases: list[Case], launches: list[Launch]) -> Iterator[dict]:
    """Every fourth case, with the others' sales up to its cut.

    The prior, the slow part, is learnt only at a source's first such date, which can only hurt.
    """
    spec = bassfit.ModelSpec()
    for source, group in groupby(cases[::4], lambda case: case.launch.source):
        family = [one for one in launches if one.source == source]
        ends = {one.name: one.sales.periods.end_time.asi8 for one in family}
        dated = sorted(group, key=lambda case: ends[case.launch.name][case.cut - 1])
        learnt = None
        for case in dated:
            today, known = ends[case.launch.name][case.cut - 1], {}
            for one in family:
                count = int(np.searchsorted(ends[one.name], today, "right"))
                if count >= FEWEST_VALUES and one.name != case.launch.name:
                    known[one.name] = one.sales.head(count)
            if known and learnt is None:
                learnt = bassfit.learn_prior(known)
            model = None
            if known:
                kept = {name: from_launch(x, spec) for name, x in some_of(known, MOST_KEPT).items()}
                prior, frequency = Prior.from_dict(learnt.prior), case.launch.frequency
                model = with_prior(spec, prior, frequency, **record_of(kept, spec))
            yield from scores(
                case, "own launches", fitted(case, model=model).forecast(case.longest).draws
            )


def before_launch(cases: list[Case], launches: list[Launch]) -> Iterator[dict]:
    """Launches picked at random and taken whole, against each scored one that is not among them."""
    rng = np.random.default_rng(0)
    for source in dict.fromkeys(case.launch.source for case in cases):
        family = [
            one for one in launches if one.source == source and len(one.sales) >= FEWEST_VALUES
        ]
        _, near, far = TASK[family[0].frequency]
        past = {family[at].name: family[at].sales for at in rng.permutation(len(family))[:_PAST]}
        draws = bassfit.prelaunch(model=bassfit.learn_prior(past)).forecast(far).draws
        for one, (name, horizon) in product(family, (("near", near), ("far", far))):
            if one.scored and one.name not in past and len(one.sales) >= horizon:
                levels = np.percentile(draws[:, :horizon].sum(axis=1), (10, 50, 90))
                low, median, high = np.log((levels + 1e-9) / one.sales.values[:horizon].sum())
                yield {
                    "method": "before launch (loss: the median's absolute log error)",
                    "source": source, "horizon": name, "loss": abs(median),
                    "covers 80": low <= 0 <= high, "bias": median,
                }  # fmt: skip
