"""How often what is said of promotions comes true, on simulated histories.

    python benchmarks/spending.py [--histories 150] [--no-seasons]

The truth comes from code of its own, and not from the prior: Runge-Kutta steps of the paper's
equations, with a response to spending that is not among the model's curves.
"""

import argparse
import warnings
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

import bassfit
from bassfit.fitting.fit import sales_and_spec
from bassfit.fitting.solution import Solution
from bassfit.inference.model.problem import Problem, pose
from bassfit.inference.sampling.sampler import QUICK, Sample, sample

HORIZON = 12
RESPONSES = {
    "square root": np.sqrt,
    "levels off": lambda x: 1.5 * x / (0.5 + x),
    "proportional": lambda x: x,
}
FACTORS = {"p": (1.5, 5.0), "q": (1.1, 1.6), "sales": (1.1, 1.8)}  # at the usual spending
PARTS = ("direct", "word_of_mouth", "brought_forward", "extra_sales")


class Truth(NamedTuple):
    rates: np.ndarray
    target: str
    factor: Callable[[np.ndarray], np.ndarray]  # of the spending
    market: np.ndarray  # in each period, with its drift and noise

    def period(self, state: np.ndarray, spend: float) -> np.ndarray:
        """S and I after one period."""
        p, q, r = self.rates * [self.factor(spend) if x == self.target else 1 for x in "pqr"]

        def slopes(s: np.ndarray) -> np.ndarray:
            adopting = s[0] * (p + q * s[1])
            return np.array([-adopting, adopting - r * s[1]]) / 4

        for _ in range(4):
            a = slopes(state)
            b = slopes(state + a / 2)
            c = slopes(state + b / 2)
            state = state + (a + 2 * b + 2 * c + slopes(state + c)) / 6
        return state

    def states(self, spending: np.ndarray) -> np.ndarray:
        found = [np.array([1.0, 0.0])]
        for spend in spending:
            found.append(self.period(found[-1], spend))
        return np.array(found)

    def lift(self, spending: np.ndarray) -> np.ndarray:
        return self.market[: len(spending)] * (
            self.factor(spending) if self.target == "sales" else 1
        )

    def sales(self, spending: np.ndarray) -> np.ndarray:
        return -np.diff(self.states(spending)[:, 0]) * self.lift(spending)

    def sold(self, spending: np.ndarray, calm: np.ndarray) -> dict[str, float]:
        real, other = self.states(spending), self.states(calm)
        undriven = [x[0] - self.period(x, spend)[0] for x, spend in zip(real, calm, strict=False)]
        undriven = undriven * self.lift(calm)
        direct = (self.sales(spending) - undriven).sum()
        seeded = np.maximum(undriven - self.sales(calm) * real[:-1, 0] / other[:-1, 0], 0).sum()
        extra = (self.sales(spending) - self.sales(calm)).sum()
        return dict(zip(PARTS, (direct, seeded, direct + seeded - extra, extra), strict=True))


def history(number: int, seasons: bool = True) -> tuple[Truth, Problem]:
    rng = np.random.default_rng([16, number])

    def between(low: float, high: float) -> float:
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    count, target = rng.choice([18, 24, 36]), str(rng.choice(["p", "p", "q", "sales"]))
    shape, useless = str(rng.choice(list(RESPONSES))), number % 6 == 5
    gain, q = 0.0 if useless else between(*FACTORS[target]) - 1, between(0.06, 0.3)
    luck = np.cumsum(rng.normal(0, between(0.03, 0.1), count + HORIZON))
    luck += rng.normal(0, between(0.05, 0.2), count + HORIZON)
    truth = Truth(
        np.array([between(0.001, 0.012), q, q * rng.uniform(0.1, 0.8)]),
        target,
        lambda spend: 1 + gain * RESPONSES[shape](spend / 1000),
        between(5e4, 1e6) * np.exp(luck),
    )
    ads = np.round(1000 * rng.lognormal(-0.2, 0.65, count))
    if rng.random() < 0.7:  # in bursts
        ads[rng.permutation(count)[: count // 2]] = 0
    months = pd.period_range("2022-01", periods=count, freq="M")
    table = pd.DataFrame({"month": months, "sales": rng.poisson(truth.sales(ads)), "ads": ads})

    return truth, pose(
        *sales_and_spec(
            table, None, {"drivers": {"ads": target}, "false_start": False, "seasons": seasons}
        )
    )


def trial(number: int, seasons: bool = True, drawn: Sample | None = None) -> dict[str, object]:
    """Fit one history, with as few draws as `validate` takes, and judge each claim by the truth."""
    truth, problem = history(number, seasons)
    fit = bassfit.Fit(
        Solution.with_track_record(problem, drawn or sample(problem, number, QUICK), number)
    )
    ads, target = problem.drivers[0].past, truth.target
    count, bursts, useless = len(ads), not ads.all(), truth.factor(1000.0) == 1
    with warnings.catch_warnings(action="ignore"):
        best = fit.best_plan("ads", HORIZON * ads.mean(), HORIZON)
    plans = best.summary()

    def future(spending: np.ndarray) -> float:
        return truth.sales(np.r_[ads, spending])[count:].sum()

    base = 0.0 if bursts else ads.mean()
    step = ads[ads > 0].mean() if bursts else max(2 * ads.std(), 0.2 * base)
    half, whole = truth.factor(base + step * np.array([0.5, 1])) / truth.factor(base)
    sold = truth.sold(ads, np.minimum(ads, 0 if bursts else np.median(ads)))
    planned = future(best.to_frame()["ads"].to_numpy())
    gains = {
        "even": planned - future(np.full(HORIZON, ads.mean())),
        "nothing": planned - future(np.zeros(HORIZON)),
        "as before": planned - future(ads[-HORIZON:]),
    }
    claims = {"effect": (whole, fit.summary().loc["effect of ads", ["low", "high"]])}
    if not useless:  # which has no shape, and no parts
        share = (half - 1) / (whole - 1)
        claims["saturation"] = share, fit.summary().loc["saturation of ads", ["low", "high"]]
    past = fit.promotions().summary().loc["ads"]
    for part in PARTS[-1:] if useless or target == "sales" else PARTS:
        claims[part] = sold[part], past.loc[part, ["low", "high"]]
    for name, value in gains.items():
        claims[f"gain over {name}"] = value, plans.loc[name, ["gain_low", "gain_high"]]
    return {
        "target": target,
        "bursts": bursts,
        "useless": useless,
        "sampler": fit.convergence.sampler,
        "warned": any("ads" in note for note in best.to_dict()["notes"]),
        "chance": best.chance_beats_even,
        "won": gains["even"] > 0,
        "over even": gains["even"],
        "over nothing": gains["nothing"],
        # -1 if the truth was below the range, and 1 if above.
        **{
            f"miss: {name}": (x > high) * 1 - (x < low) for name, (x, (low, high)) in claims.items()
        },
    }


def report(rows: pd.DataFrame) -> None:
    working = rows[~rows["useless"]]
    misses = working.filter(like="miss: ").rename(columns=lambda name: name[6:]).astype(float)
    shares = {
        name: (misses == side).sum() / misses.count()
        for name, side in (("held", 0), ("truth below", -1), ("truth above", 1))
    }
    print("80% ranges, where spending works")
    print(pd.DataFrame({"n": misses.count(), **shares}).round(2))
    said = working.groupby(pd.cut(working["chance"], [-1, 0.6, 0.75, 0.9, 1]), observed=True)
    table = said.agg(n=("won", "size"), said=("chance", "mean"), happened=("won", "mean"))
    print(f"\nThe chance of beating even spending\n{table.round(2)}")
    print(f"In all: said {working['chance'].mean():.2f}, happened {working['won'].mean():.2f}")
    clear = working[~working["warned"]]
    print(f"If unwarned: said {clear['chance'].mean():.2f}, happened {clear['won'].mean():.2f}")
    added = working["over even"] / (working["over nothing"] - working["over even"]).abs()
    print(
        f"\nAdded to what even spending brings: {added.quantile([0.1, 0.5, 0.9]).round(3).tolist()}"
    )
    print(f"\nWarned\n{rows.groupby('useless')['warned'].agg(['sum', 'size'])}")
    print(f"\n{rows['sampler'].value_counts()}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--histories", type=int, default=150)
    parser.add_argument("--no-seasons", action="store_true", help="tell the fit there are none")
    args = parser.parse_args()
    report(pd.DataFrame(trial(number, not args.no_seasons) for number in range(args.histories)))
