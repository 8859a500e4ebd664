"""Write the simulated sales files of this folder: python data/simulate.py"""

from collections.abc import Callable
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


def spending(rng: np.random.Generator) -> pd.DataFrame:
    """Advertising raises p by the square root of what is spent: 1,000 doubles it."""
    ads = rng.choice([0, 0, 0, 500, 1000, 2000, 4000, 8000], 24)
    sold = rng.poisson(sales(rng, 60_000, 0.003 * (1 + np.sqrt(ads / 1000)), 0.16, 0.08))
    months = pd.period_range(end="2025-12", periods=24, freq="M")
    return pd.DataFrame({"month": months, "sales": sold, "ads": ads})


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


def _long(rng: np.random.Generator, expected: dict[str, np.ndarray], last: str) -> pd.DataFrame:
    """A row for each product and month, with a little drift and noise."""
    frames = []
    for product, means in expected.items():
        luck = np.cumsum(rng.normal(0, 0.03, len(means))) + rng.normal(0, 0.06, len(means))
        months = pd.period_range(end=last, periods=len(means), freq="M")
        sold = rng.poisson(means * np.exp(luck))
        frames.append(pd.DataFrame({"product": product, "month": months, "sales": sold}))
    return pd.concat(frames)


def _flows(slopes: Callable, start: list[float], months: int) -> np.ndarray:
    """The rise of each quantity in each month."""
    times = np.arange(months + 1)
    solved = solve_ivp(
        slopes, (0, months), start, t_eval=times, rtol=1e-9, atol=1e-12, max_step=0.5
    )
    return np.diff(solved.y)


def generations(rng: np.random.Generator) -> pd.DataFrame:
    """Three generations, 24 and 20 months apart. The last has sold for four months."""
    launches, sizes = np.array([0, 24, 44]), np.array([100_000, 60_000, 50_000])
    p, q, r, withdrawal = np.array([0.006, 0.008, 0.01]), np.array([0.2, 0.22, 0.22]), 0.08, 0.04

    def slopes(t: float, state: np.ndarray) -> np.ndarray:
        adopted, contagious, _ = state.reshape(3, -1)
        adopting = (t >= launches) * (1 - adopted) * (p + q * contagious)
        reached = arriving = 0.0
        sold = np.zeros(3)
        for g in range(3):
            sold[g] = arriving = (sizes[g] + reached) * adopting[g] + arriving * adopted[g]
            reached = (sizes[g] + reached) * adopted[g]
        sold[:-1] *= (1 - adopted[1:]) * np.exp(-withdrawal * np.maximum(t - launches[1:], 0))
        return np.concatenate([adopting, adopting - r * contagious, sold])

    sold = _flows(slopes, [0.0] * 9, 48)[6:]
    return _long(rng, {f"Mk{g + 1}": sold[g, launches[g] :] for g in range(3)}, "2025-12")


def rivals(rng: np.random.Generator) -> pd.DataFrame:
    """Three brands in a market of 500,000, launched 0, 6 and 14 months in."""
    launches, r, cross = np.array([0, 6, 14]), 0.06, 0.25
    p, q = np.array([0.002, 0.003, 0.002]), np.array([0.15, 0.17, 0.22])

    def slopes(t: float, state: np.ndarray) -> np.ndarray:
        adopted, contagious = state.reshape(2, -1)
        heard = contagious + cross * (contagious.sum() - contagious)
        adopting = (t >= launches) * (1 - adopted.sum()) * (p + q * heard)
        return np.concatenate([adopting, adopting - r * contagious])

    sold = 500_000 * _flows(slopes, [0.0] * 6, 24)
    names = ("Alder", "Birch", "Cedar")
    return _long(rng, {name: sold[k, launches[k] :] for k, name in enumerate(names)}, "2025-12")


if __name__ == "__main__":
    for seed, make in enumerate((promotion, regions, daily, generations, rivals, spending)):
        table = make(np.random.default_rng(seed))
        table.to_csv(HERE / f"simulated_{make.__name__}.csv", index=False)
