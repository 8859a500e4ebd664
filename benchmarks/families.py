"""Generations and rivals: whether their ranges are calibrated, and how they forecast real families.

    python benchmarks/families.py calibration ROWS.csv [--count N]
    python benchmarks/families.py backtest ROWS.csv --data FOLDER
    python benchmarks/families.py speed

Each case is added to ROWS.csv when it is done, and a later run goes on from there. FOLDER holds
index.csv (family, relation, members, frequency) and sales.csv.gz (family, member, date, sales).
"""

import argparse
import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp
from scipy.special import expit

import bassfit
from bassfit.families.likelihood import LINKS
from bassfit.families.prior import further_prior
from bassfit.inference.model.history.figures import PARTIAL_VARIANCE, drift_weights, spike_variance
from bassfit.inference.model.level import SHIFT_FACTOR
from bassfit.inference.model.priors.defaults import default_prior
from bassfit.inference.model.priors.student import DEGREES
from training.launches import FLOOR, LEVELS

type Cases = Iterator[tuple[str, Callable[[], list[dict]]]]

LAUNCHES = {"generations": (0, 10, 20), "rivals": (0, 4, 10)}
SEEN, AHEAD = 24, 8  # quarters of a simulated family
# Periods fitted from the newest member's launch on, and the horizon.
CUTS = {
    "generations": {"Y": (0, 3), "Q": (0, 3, 8), "M": (0, 3, 8)},
    "rivals": {"Y": (3, 5, 8), "Q": (3, 8, 16)},
}
HORIZONS = {"Y": 3, "Q": 8, "M": 12}
YEAR = {"Y": 1, "Q": 4, "M": 12}


def true_sales(relation, launches, count, *, p, q, r, link, size=None, repeats=0.0) -> np.ndarray:
    """Each member's sales as a share of the market, members x periods: the equations, by SciPy."""
    launches, p, q = (np.asarray(x, float) for x in (launches, p, q))

    def rivals(t, state, on):
        adopted, contagious, _ = state.reshape(3, -1)
        heard = contagious + link * (contagious.sum() - contagious)
        adopting = on * max(1 - adopted.sum(), 0) * (p + q * heard)
        return np.concatenate([adopting, adopting - r * contagious, adopting + repeats * adopted])

    def generations(t, state, on):
        adopted, contagious, bought, _ = state.reshape(4, -1)
        adopting = on * (1 - adopted) * (p + q * contagious)
        reached, arriving = 0.0, [0.0]
        for own, share, pace in zip(size, adopted, adopting, strict=True):
            arriving.append((own + reached) * pace + arriving[-1] * share)
            reached = (own + reached) * share
        on_sale = np.append(np.exp(-link * np.maximum(t - launches[1:], 0)), 1)
        buying, staying = arriving[1:] * on_sale, np.append(1 - adopted[1:], 1)
        selling = staying * (buying + repeats * bought * on_sale)
        return np.concatenate([adopting, adopting - r * contagious, buying, selling])

    slopes, rows = (rivals, 3) if relation == "rivals" else (generations, 4)
    state, sold = np.zeros(rows * len(p)), []
    for k in range(count):
        state[-len(p) :] = 0
        solved = solve_ivp(slopes, (k, k + 1), state, args=(k >= launches,), rtol=1e-8, atol=1e-16)
        state = solved.y[:, -1].copy()
        sold.append(solved.y[-len(p) :, -1])
    return np.array(sold).T


def simulated_family(relation: str, rng: np.random.Generator) -> tuple[dict, np.ndarray]:
    """Parameters from the prior, and sales under them: members x periods."""
    launches, prior, count = LAUNCHES[relation], default_prior("quarter"), SEEN + AHEAD
    p, q, r, noise, drift, surprises, repeats = prior.parameters(prior.draw(rng, 1))[0]
    centres, scales = further_prior(relation, len(launches), "quarter")
    link, *further = centres + scales * rng.standard_t(DEGREES, len(centres))
    steps, link = iter(further), (np.exp if relation == "generations" else expit)(link)
    logs, size = {"p": [np.log(p)], "q": [np.log(q)]}, [1.0]
    for own in logs.values():
        for _ in launches[1:]:
            own.append(np.mean(own) + next(steps))
    for step in steps:
        size.append(sum(size) * np.exp(step))
    known = {name: np.exp(own) for name, own in logs.items()} | {"r": r, "link": link, "size": size}
    if max(*known["p"], *known["q"], r, link) > 12:  # over in days; SciPy would crawl
        return simulated_family(relation, rng)
    shares = true_sales(relation, launches, count, **known, repeats=repeats)

    sales = np.zeros_like(shares)
    for at, start in enumerate(launches):
        level = np.log(1e12)
        if at:
            figures = sum(start + 1 - launch for launch in launches[:at])
            variance = SHIFT_FACTOR * drift**2 + (noise**2 + PARTIAL_VARIANCE / figures) / figures
            so_far = sales[:at, : start + 1].sum() / shares[:at, : start + 1].sum()
            level = rng.normal(np.log(so_far), np.sqrt(variance))
        event = rng.random(count - start)
        shifts = np.where(event < surprises, SHIFT_FACTOR, 1) * drift_weights(0, len(event))
        variances = noise**2 + spike_variance("quarter") * (event > 1 - surprises)
        variances[0] += PARTIAL_VARIANCE
        luck = np.cumsum(rng.normal(0, drift * np.sqrt(shifts))) + rng.normal(0, np.sqrt(variances))
        sales[at, start:] = shares[at, start:] * np.exp(level + luck)
    seen = [own[start:SEEN] for own, start in zip(sales, launches, strict=True)]
    if not all(0 < 1e-5 * own.max() < own.min() for own in seen):  # no file holds such figures
        return simulated_family(relation, rng)
    return known | {"noise": noise, "drift": drift, "repeats": repeats}, sales


def calibration_cases(count: int) -> Cases:
    for number in range(count):
        for relation in LAUNCHES:
            yield f"{relation} {number}", partial(_recovered, relation, number)


def _recovered(relation: str, number: int) -> list[dict]:
    """The share of the draws that lies below each true value."""
    known, sales = simulated_family(relation, np.random.default_rng([number, len(relation)]))
    periods = pd.period_range("2000Q1", periods=SEEN, freq="Q")
    data = {
        str(at): bassfit.Sales(periods[k:], sales[at, k:SEEN], np.ones(SEEN - k, int))
        for at, k in enumerate(LAUNCHES[relation])
    }
    fit, facts = _timed(data, relation, seasons=False, seed=number)
    posterior, future = fit.idata["posterior"], fit.forecast(AHEAD).draws.sum(axis=2)
    known[LINKS[relation]] = known.pop("link")
    ranks = {
        name: (posterior[name].to_numpy() < value).mean(axis=(0, 1))
        for name, value in known.items()
        if name in posterior
    }
    if "size" in ranks:
        ranks["size"] = ranks["size"][1:]
    truth = sales[:, SEEN:].sum(axis=1)
    ranks["a member's sales"] = (future < truth[:, None]).mean(axis=1)
    ranks["the total"] = (future.sum(axis=0) < truth.sum()).mean()
    return [
        {"relation": relation, "quantity": name, "rank": rank, **facts}
        for name, own in ranks.items()
        for rank in np.atleast_1d(own)
    ]


def _timed(data: dict, relation: str, **settings: object) -> tuple:
    start = time.process_time()
    fit = bassfit.fit_family(data, relation=relation, **settings)
    return fit, {"converged": fit.convergence.converged, "seconds": time.process_time() - start}


def print_speed() -> None:
    """Four members and 60 months, with little scatter: the sampler's slowest case."""
    rng, months = np.random.default_rng(0), pd.period_range("2020-01", periods=60, freq="M")
    rates = {"p": [0.004, 0.006, 0.005, 0.008], "q": [0.15, 0.2, 0.18, 0.22], "r": 0.08}
    for relation, launches in {"generations": (0, 16, 32, 48), "rivals": (0, 4, 8, 16)}.items():
        shares = true_sales(relation, launches, 60, **rates, link=0.1, size=[1, 0.5, 0.5, 0.5])
        luck = rng.normal(0, 0.03, shares.shape).cumsum(axis=1) + rng.normal(0, 0.06, shares.shape)
        wide = pd.DataFrame(rng.poisson(1e6 * shares * np.exp(luck)).T, months, list("abcd"))
        for label in ("first", "warm"):
            start = time.monotonic()
            _, facts = _timed(wide, relation)
            print(relation, label, facts, f"{time.monotonic() - start:.1f} s on the clock")


def real_families(folder: Path) -> Iterator[tuple[str, str, pd.DataFrame]]:
    """Periods x members. Weeks are summed into quarters; for short-lived games, into months."""
    table = pd.read_csv(folder / "sales.csv.gz", parse_dates=["date"])
    for family in pd.read_csv(folder / "index.csv").itertuples():
        rows = table[table["family"] == family.family]
        wide = rows.pivot(index="date", columns="member", values="sales")[family.members.split()]
        code = {"annual": "Y", "monthly": "M"}.get(family.frequency, "Q")
        code = "M" if family.category == "video_game" else code
        if family.frequency == "weekly":
            days = pd.date_range(wide.index[0], wide.index[-1] + pd.Timedelta(days=6))
            wide = wide.reindex(days, method="ffill") / 7
        wide = wide.groupby(wide.index.to_period(code)).sum()
        wide = wide.iloc[:-1] if family.frequency == "weekly" else wide  # the last is not whole
        if family.relation == "generations":  # two that came out together are one generation
            launches = (wide > 0).idxmax()
            wide = wide.T.groupby(
                launches.map(launches.index.to_series().groupby(launches).first())
            )
            wide = wide.sum().T[launches.drop_duplicates().index]
        yield family.family, family.relation, wide


def backtest_cases(folder: Path) -> Cases:
    for family, relation, wide in real_families(folder):
        code, launches = wide.index.freqstr[0], (wide > 0).to_numpy().argmax(axis=0)
        for newest in range(1, len(launches)) if relation == "generations" else [len(launches) - 1]:
            members = wide.iloc[:, max(newest - 3, 0) : newest + 1]  # the last four
            for age in CUTS[relation][code]:
                cut = launches[newest] + age
                # A further generation would be news to every method, so the horizon ends before it.
                stop = min([cut + HORIZONS[code], len(wide), *launches[newest + 1 : newest + 2]])
                if stop - cut >= HORIZONS[code] / 2 and cut - launches[newest - 1] >= 3:
                    name = f"{family} {members.columns[-1]} {age}"
                    yield name, partial(_scored, family, relation, members[:stop], cut, age)


def _scored(family: str, relation: str, wide: pd.DataFrame, cut: int, age: int) -> list[dict]:
    past, horizon, year = wide[:cut], len(wide) - cut, YEAR[wide.index.freqstr[0]]
    data = {
        name: bassfit.Sales(own.index, own.to_numpy(), np.ones(len(own), int), source=name)
        for name in wide
        if len(own := past[name][past[name].cumsum() > 0])
    }
    upcoming = {name: str(wide.index[cut]) for name in wide if name not in data}
    fit, facts = _timed(data, relation, upcoming=upcoming)
    joint = dict(zip(fit.members, fit.forecast(horizon).draws.sum(axis=2), strict=True))
    rng = np.random.default_rng(0)

    def alone(name: str, **settings: object) -> np.ndarray:
        return rng.choice(bassfit.fit(data[name], **settings).forecast(horizon).draws.sum(1), 4000)

    separate, told = {name: alone(name) for name in data}, {}
    if relation == "generations":
        dates = {name: str(sales.periods[0]) for name, sales in data.items()} | upcoming
        told = separate | {old: alone(old, successor=dates[new]) for old, new in pairwise(dates)}
    naive = {
        name: np.array([sales.values[-year:].mean() * horizon]) for name, sales in data.items()
    }
    for name in upcoming:  # it sells as its predecessor did at first
        naive[name] = np.array([list(data.values())[-1].values[:horizon].sum()])

    rows, truths = [], wide[cut:].sum()
    # A member that has all but ended is no test; it still counts in the total.
    alive = [name for name in data if past[name][-year:].sum() > 0.01 * past[-year:].sum().sum()]
    methods = {"joint": joint, "separate": separate, "told": told, "naive": naive}
    for method, draws in methods.items():
        for name in (*alive, *upcoming, "total"):
            names = list(wide) if name == "total" else [name]
            if set(names) <= set(draws):
                role = "rival" if relation == "rivals" else "older"
                role = "newest" if role == "older" and name == wide.columns[-1] else role
                seen = past[names].sum(axis=1) if name not in upcoming else past.sum(axis=1)
                floor = FLOOR * seen[seen.cumsum() > 0].mean() * horizon
                scores = _scores(sum(draws[own] for own in names), truths[names].sum(), floor)
                role = "total" if name == "total" else role
                case = {"family": family, "relation": relation, "age": age, "role": role}
                rows.append({**case, "method": method, **scores, **facts})
    return rows


def _scores(draws: np.ndarray, truth: float, floor: float) -> dict:
    """As for single launches: twice the mean pinball loss of the log total."""
    misses = np.log((np.quantile(draws, LEVELS) + floor) / (truth + floor))
    misses = misses.clip(-np.log(1000), np.log(1000))
    loss = 2 * np.maximum(-misses * LEVELS, misses * (1 - LEVELS)).mean()
    # The low end may be 1% too high, so that a forecast of next to nothing holds a zero.
    return {"loss": loss, "holds": misses[1] <= 0.01 and misses[-2] >= 0, "bias": misses[3]}


def calibration_table(rows: pd.DataFrame) -> pd.DataFrame:
    away = (rows["rank"] - 0.5).abs()
    held = rows.assign(**{"50% holds": away <= 0.25, "80% holds": away <= 0.4})
    return held.groupby(["relation", "quantity"])[["50% holds", "80% holds"]].mean()


def backtest_table(rows: pd.DataFrame) -> pd.DataFrame:
    """Averaged within each family, and then over the families."""
    stage = np.select([rows["age"] == 0, rows["age"] == 3], ["0", "3"], "later")
    rows = rows.assign(age=np.where(rows["relation"] == "rivals", "any", stage))
    keys = ["relation", "role", "age", "method"]
    within = rows.groupby([*keys, "family"])[["loss", "holds", "bias"]].mean()
    table = within.groupby(keys).mean().unstack("method")
    table.columns = table.columns.map(" ".join)
    losses = within["loss"].unstack("method")
    for other in ("separate", "told"):
        gain = (losses[other] - losses["joint"]).groupby(keys[:3])
        table[f"gain on {other}"], table[f"error of gain on {other}"] = gain.mean(), gain.sem()
    return table.assign(cases=rows[rows["method"] == "joint"].groupby(keys[:3]).size())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("study", choices=("calibration", "backtest", "speed"))
    parser.add_argument("rows", type=Path, nargs="?", default="families.csv")
    parser.add_argument("--data", type=Path)
    parser.add_argument("--count", type=int, default=60, help="simulated families of each relation")
    parser.add_argument("--seconds", type=float, default=np.inf, help="start no case after this")
    args, began = parser.parse_args(), time.monotonic()
    warnings.simplefilter("ignore", bassfit.ConvergenceWarning)
    if args.study == "speed":
        print_speed()
        return
    real = args.study == "backtest"
    done = set(pd.read_csv(args.rows)["case"]) if args.rows.exists() else set()
    for name, run in backtest_cases(args.data) if real else calibration_cases(args.count):
        if time.monotonic() - began > args.seconds:
            print("Stopped early.")
            break
        if name not in done:
            rows = pd.DataFrame(run()).assign(case=name)
            rows.to_csv(args.rows, mode="a", header=not args.rows.exists(), index=False)
    rows = pd.read_csv(args.rows)
    print((backtest_table if real else calibration_table)(rows).round(2).to_string())
    fits = rows.drop_duplicates("case").groupby("relation")
    print(fits["converged"].agg(["sum", "size"]), fits["seconds"].agg(["median", "max"]), sep="\n")


if __name__ == "__main__":
    main()
