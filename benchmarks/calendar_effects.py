"""Holidays, the turn of the month, a first Christmas and flags on the sales.

    python benchmarks/calendar_effects.py simulated [--launches N]
    python benchmarks/calendar_effects.py flags
    python benchmarks/calendar_effects.py real FOLDER
    python benchmarks/calendar_effects.py christmas FOLDER

FOLDER is as for accuracy.py.
"""

import argparse
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import holidays
import numpy as np
import pandas as pd
from dateutil.easter import easter

import bassfit
from bassfit.fitting.fit import fit_problem
from bassfit.fitting.text.seasons import calendar_notes
from bassfit.inference.model.problem import pose
from training.launches import LEVELS, Case, read_launches, scores

YEARS = range(2015, 2028)
COUNTRY_OF_SOURCE = {
    "china_cars": "CN", "malaysia_cars": "MY", "german_cars": "DE", "mexico_cars": "MX",
    "walmart_foods": "US", "panel_groceries": "US", "broadway_shows": "US",
}  # fmt: skip


def first_days(country, name):
    listed = holidays.country_holidays(country, years=YEARS, language="en_US", observed=False)
    days = pd.to_datetime(sorted(listed.get_named(name)))
    return days[np.diff(days.values, prepend=np.datetime64("2000")) > np.timedelta64(30, "D")]


def scenario(name, rng):
    """A country, the dates, and the days around them with their factor."""
    if name == "Easter":
        dates = pd.to_datetime([easter(year) for year in YEARS])
        return "DE", dates, range(-rng.integers(5, 22), 0), rng.uniform(1.5, 4)
    if name == "lunar new year":
        dates = first_days("CN", "Spring Festival")
        return "CN", dates, range(-rng.integers(3), rng.integers(6, 13)), rng.uniform(0.2, 0.5)
    if name == "Ramadan":
        return "ID", first_days("ID", "Eid al-Fitr"), range(-30, 0), rng.uniform(1.4, 2.5)
    dates = first_days("US", "Thanksgiving") + pd.Timedelta(days=1)
    size = 1.0 if name == "none" else rng.uniform(3, 8)
    return "US", dates, range(-rng.integers(2), rng.integers(1, 5)), size


def simulated_launch(name, frequency, rng):
    """Sales up to just before the next holiday, the truth after it, and the periods it moves."""
    country, dates, offsets, size = scenario(name, rng)
    end = dates[-rng.integers(2, 6)]
    years = {"M": 4, "W": 3, "D": 1}[frequency]
    days = pd.date_range(end - pd.Timedelta(days=365 * years + 330), end + pd.Timedelta(days=70))
    age = np.arange(len(days)) / 365
    daily = (
        300 * (1 - np.exp(-(age + 0.02) * rng.uniform(2, 6))) * np.exp(-rng.uniform(0, 0.3) * age)
    )
    on = days.isin([date + pd.Timedelta(days=day) for date in dates for day in offsets])
    frame = pd.DataFrame({"sales": daily * np.where(on, size, 1), "on": on}, days)
    frame = frame.groupby(days.to_period(frequency)).sum().iloc[1:-1]
    frame["sales"] *= np.exp(rng.normal(0, rng.uniform(0.04, 0.15), len(frame)))
    cut = int((frame.index.end_time < end + pd.Timedelta(days=offsets[0] - 7)).sum())
    return country, frame["sales"].iloc[:cut], frame.iloc[cut:]


def simulated(launches):
    rows, rng = [], np.random.default_rng(0)
    for name in ("Easter", "lunar new year", "Ramadan", "Black Friday", "none"):
        for frequency in "MWD":
            for _ in range(launches if frequency != "D" else launches // 4):
                country, past, future = simulated_launch(name, frequency, rng)
                row, on = {"holiday": name, "frequency": frequency}, future["on"].to_numpy() > 0
                for label, told in (("untold", None), ("told", country)):
                    fit = bassfit.fit(past, holidays=told, cumulative=False)
                    table = fit.forecast(len(future)).to_frame()[on]
                    truth = future["sales"].to_numpy()[on]
                    row[f"error, {label}"] = np.abs(np.log(table["sales_50"] / truth)).mean()
                    inside = (table["sales_10"] <= truth) & (truth <= table["sales_90"])
                    row[f"held, {label}"] = inside.mean()
                    row[f"named, {label}"] = any(
                        x in repr(fit) for x in ("jump or dip", "allows for")
                    )
                rows.append(row)
    print(
        pd.DataFrame(rows).groupby(["holiday", "frequency"], sort=False).mean().round(2).to_string()
    )


def flags():
    """The CPU time of a warm fit with ten flags on the sales, over that with none."""
    rng = np.random.default_rng(0)
    for frequency, count in (("M", 48), ("W", 156), ("D", 1096)):
        age = np.arange(1, count + 1) / count
        marks = np.array([np.isin(np.arange(count), rng.choice(count, 3)) for _ in range(10)]).T
        effects = rng.uniform(0.3, 1.5, 10)
        plain = 500 * (1 - np.exp(-8 * age)) * np.exp(rng.normal(0, 0.08, count) - 0.3 * age)
        frame = pd.DataFrame(1 * marks, columns=[f"flag {at}" for at in range(10)])
        frame["date"] = pd.period_range("2022-01-03", periods=count, freq=frequency).start_time
        seconds = []
        for sales, drivers in (
            (plain, None),
            (plain * np.exp(marks @ effects), frame.columns[:10]),
        ):
            settings = {"drivers": dict.fromkeys(drivers, "sales")} if drivers is not None else {}
            times = []
            for seed in range(4):
                start = time.process_time()
                fit = bassfit.fit(frame.assign(sales=sales), seed, sales="sales", **settings)
                times.append(time.process_time() - start)
            seconds.append(np.median(times[1:]))
        found = fit.summary().filter(like="effect of", axis=0)
        held = ((found["low"] <= np.exp(effects)) & (np.exp(effects) <= found["high"])).sum()
        print(
            f"{count} x {frequency}: {seconds[1] / seconds[0]:.2f} times as long; converged "
            f"{fit.convergence.converged}; {held} of 10 effects in their 80% range"
        )


def period_loss(fit, truth):
    quantiles = np.quantile(fit.forecast(len(truth)).draws, LEVELS, axis=0)
    floor = 0.01 * np.nanmean(fit.sales.values)
    misses = np.log((quantiles + floor) / (truth + floor))
    return 2 * np.nanmean(np.maximum(-LEVELS[:, None] * misses, (1 - LEVELS[:, None]) * misses))


def real(folder):
    """The loss of single periods over a year ahead, from 2 to 4 years; how often we hint."""
    rows, taken = [], Counter()
    for one in read_launches(folder):
        year, values = {"month": 12, "week": 52}.get(one.sales.frequency, 0), one.sales.values
        cut = min(len(values) - year, 4 * year)
        if (
            not year
            or cut < 2.2 * year
            or not values[cut - year : cut].all()
            or taken[one.source] >= 40
        ):
            continue
        taken[one.source] += 1
        past, truth = one.sales.head(cut), values[cut : cut + year]
        problem = pose(past, bassfit.ModelSpec())
        row = {"source": one.source, "hinted": "jump or dip" in " ".join(calendar_notes(problem))}
        if country := COUNTRY_OF_SOURCE.get(one.source):
            told = pose(past, bassfit.ModelSpec(holidays=country))
            row["found"] = any(event.is_holiday for event in told.seasons.events)
            if row["found"]:
                row["loss, untold"] = period_loss(fit_problem(problem, 0), truth)
                row["loss, told"] = period_loss(fit_problem(told, 0), truth)
        rows.append(row)
    groups = pd.DataFrame(rows).astype({"found": float}).groupby("source")
    print(groups.mean().round(3).assign(series=groups.size()).to_string())


def christmas(folder):
    """Launches cut at their first Christmas, where a rise is found, and the next half year."""
    rows, tried = [], 0
    for one in read_launches(folder):
        if not (year := {"month": 12, "week": 52}.get(one.sales.frequency, 0)):
            continue
        ends = one.sales.periods[:year].asfreq("D", how="end")
        cut = 1 + int(np.argmax((ends.month == 12) & (ends.day >= 15)))
        if cut < 5 or len(one.sales) < cut + year // 2 or not one.sales.values[:cut].any():
            continue
        case, tried = Case(one, cut, {"near": year // 2}), tried + 1
        if (problem := pose(case.past, bassfit.ModelSpec())).first_christmas:
            truth = one.sales.values[cut : cut + year // 2].sum()
            for name, own in (
                ("with", problem),
                ("without", replace(problem, first_christmas=None)),
            ):
                draws = fit_problem(own, 0).forecast(year // 2).draws
                below = truth < np.percentile(draws.sum(axis=1), 10)
                rows += [row | {"below": below} for row in scores(case, name, draws)]
    print(f"{len(rows) // 2} of {tried:,} launches end in such a rise")
    by_source = pd.DataFrame(rows).groupby(["method", "source"])[["loss", "covers 80", "below"]]
    print(by_source.mean().groupby("method").mean().round(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=("simulated", "flags", "real", "christmas"))
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("--launches", type=int, default=12, metavar="N", help="of each kind")
    args = parser.parse_args()
    if args.study == "simulated":
        simulated(args.launches)
    elif args.study == "flags":
        flags()
    else:
        {"real": real, "christmas": christmas}[args.study](args.folder)


if __name__ == "__main__":
    main()
