"""Write the simulated sales files of this folder: python data/simulate.py"""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

HERE = Path(__file__).parent


def sales(rng: np.random.Generator, market: float, p: np.ndarray, q: float, r: float) -> np.ndarray:
    """Expected sales under a p for each period, with a little drift and noise."""

    def slopes(_: float, state: np.ndarray, own: float) -> list[float]:
        adopting = state[0] * (own + q * state[1])
        return [-adopting, adopting - r * state[1]]

    states = [np.array([1.0, 0.0])]
    for own in p:
        states.append(
            solve_ivp(slopes, (0, 1), states[-1], args=(own,), rtol=1e-9, atol=1e-12).y[:, -1]
        )
    luck = np.cumsum(0.03 * rng.standard_normal(len(p))) + 0.06 * rng.standard_normal(len(p))
    return -market * np.diff(np.array(states)[:, 0]) * np.exp(luck)


def promotion(rng: np.random.Generator) -> pd.DataFrame:
    """A campaign triples p. The last six months are planned, and have no sales yet."""
    campaign = np.isin(np.arange(30), (4, 5, 11, 17, 18, 26, 27)).astype(int)
    sold = rng.poisson(sales(rng, 60_000, 0.006 * 3.0**campaign, 0.16, 0.08))
    months = pd.period_range("2024-01", periods=30, freq="M")
    return pd.DataFrame(
        {
            "month": months,
            "sales": pd.Series(sold[:24], dtype="Int64").reindex(range(30)),
            "campaign": campaign,
        }
    )


def regions(rng: np.random.Generator) -> pd.DataFrame:
    """One product, launched in five regions in turn."""
    frames = []
    for region, age in {"North": 36, "South": 30, "East": 24, "West": 18, "Islands": 5}.items():
        market, p, q = np.array([30_000, 0.004, 0.3]) * np.exp(rng.normal(0, (0.5, 0.2, 0.1)))
        months = pd.period_range(end="2025-12", periods=age, freq="M")
        sold = rng.poisson(sales(rng, market, np.full(age, p), q, 0.1))
        frames.append(pd.DataFrame({"region": region, "month": months, "sales": sold}))
    return pd.concat(frames)


def daily(rng: np.random.Generator) -> pd.DataFrame:
    """Ten weeks of orders, which double at the weekend."""
    days = pd.period_range("2025-03-03", periods=70, freq="D")
    expected = sales(rng, 20_000, np.full(70, 6e-4), 0.05, 0.015) * (1 + (days.day_of_week > 4))
    return pd.DataFrame({"day": days, "orders": rng.poisson(expected)})


if __name__ == "__main__":
    for seed, make in enumerate((promotion, regions, daily)):
        table = make(np.random.default_rng(seed))
        table.to_csv(HERE / f"simulated_{make.__name__}.csv", index=False)
