"""How often each reported range holds the truth on smooth simulated launches, by its label.

    python benchmarks/statements.py [--launches 300]

The launches follow the equations, solved by SciPy, with 3% to 15% of noise and no drift. They are
cut before, near or after the peak, and fitted with no flag. A second set has 8% of noise, and is
cut just after the peak. calibration.py has rough ones.
"""

import argparse

import numpy as np
import pandas as pd

import bassfit
from bassfit.inference.prediction.horizons import market_limit
from training.exact_curve import solved_hazard

_LONG = 300  # periods, by which every one has peaked


def rows_of(seed: int, ages: tuple = (0.5, 2.5), noises: tuple = (0.03, 0.15)) -> list[dict]:
    """One launch, cut at one of the `ages`, which are multiples of the time to its peak."""
    rng = np.random.default_rng(seed)
    p, q = np.exp(rng.uniform(np.log([0.001, 0.2]), np.log([0.03, 0.6])))
    truth = {"p": p, "q": q, "r": q * np.exp(rng.uniform(np.log(0.05), np.log(0.6)))}
    hazard, market = solved_hazard(truth, _LONG), 100_000.5
    first = market * np.exp(-hazard[:-1]) * -np.expm1(-np.diff(hazard))
    cut = max(round((first.argmax() + 1) * rng.uniform(*ages)), 5)
    sales = first * np.exp(rng.uniform(*noises) * rng.standard_normal(_LONG))
    own = first * p / np.diff(hazard)
    truth |= {
        "market_size": sales[: cut + market_limit("month", cut)].sum(),
        "peak_time": first.argmax() + 1,
        "peak_sales": first.max(),
        "word_of_mouth": 1 - own[:cut].sum() / first[:cut].sum(),
        "influence": 1 / truth["r"],
    }
    months = pd.period_range("2020-01", periods=cut, freq="M")
    fit = bassfit.fit(bassfit.Sales(months, sales[:cut], np.ones(cut, int)), seed)
    summary = fit.summary()
    totals = np.percentile(fit.forecast(12).draws.sum(axis=1), (50, 10, 90))
    summary.loc["next 12 months"], truth["next 12 months"] = (
        (*totals, "no label"),
        sales[cut:][:12].sum(),
    )
    return [
        {
            "quantity": name,
            "label": label,
            "held": low <= truth[name] <= high,
            "ratio": median / truth[name],
        }
        for name, (median, low, high, label) in summary.loc[list(truth)].iterrows()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--launches", type=int, default=300)
    seeds = range(parser.parse_args().launches)
    for setting in ((), ((1.1, 1.4), (0.08, 0.08))):
        rows = pd.DataFrame(row for seed in seeds for row in rows_of(seed, *setting))
        table = rows.groupby(["quantity", "label"]).agg(
            held=("held", "mean"), ratio=("ratio", "median"), cases=("held", "size")
        )
        print(table.round(2), end="\n\n")


if __name__ == "__main__":
    main()
