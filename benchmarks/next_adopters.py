"""Whether the chances of `next_adopters` come true, and what `seeds` gains.

python benchmarks/next_adopters.py calibration [--sets 120] [--keep FOLDER]
python benchmarks/next_adopters.py surveys FOLDER [--keep FOLDER]
python benchmarks/next_adopters.py seeds
"""

import argparse
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from adoptions import SURVEY_ENDS, networks, periods_of
from scipy.special import softmax
from scipy.stats import mannwhitneyu

import bassfit
from bassfit.adoptions.sampling import prior

PEOPLE, SEEN, AHEAD = 200, 12, 6
FIXED = {"p": 0.01, "q": 0.5, "r": 0.4}
BINS = [0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1]
STEPS = 10  # in a period, for the model with no network


def kept(folder, name, work):
    """The arrays that `work` gives; from `folder` if an interrupted study left them there."""
    if folder is None:
        return work()
    if not (path := folder / f"{name}.npz").exists():
        folder.mkdir(exist_ok=True)
        np.savez(path, **work())
    return dict(np.load(path))


def simulated_case(network, seed):
    """Even seeds draw their rates from the prior. The rule for keeping one sees only the past."""
    rng, adopted = np.random.default_rng(seed), 0
    while not 1 / 15 <= adopted <= 0.8:
        drawn = rng.lognormal(prior.log_medians(SEEN), prior.SPREADS)
        rates = FIXED if seed % 2 else dict(zip(prior.NAMES, drawn, strict=True))
        times = periods_of(network, rates, SEEN + AHEAD, int(rng.integers(2**31)))
        adopted = (times <= SEEN).mean()
    forecast = bassfit.fit_adoptions(network, times, seed, end=SEEN).forecast(AHEAD, runs=1000)
    return {
        "chance": forecast.people["chance"].to_numpy(),
        "adopted": np.isfinite(times[forecast.people.index]),
        "totals": forecast.draws.sum(1),
    }


def calibration(args):
    graphs, rows, ranges = networks(PEOPLE), [], []
    for seed in range(args.sets):
        work = partial(simulated_case, graphs[seed * len(graphs) // args.sets], seed)
        case = kept(args.keep, f"simulated-{seed}-of-{args.sets}", work)
        rows.append(pd.DataFrame({x: case[x] for x in ("chance", "adopted")}).assign(seed=seed))
        # Counts can tie with the truth, so the share of ranks within the middle 80% is taken.
        truth, totals = case["adopted"].sum(), case["totals"]
        ranks = np.linspace((totals < truth).mean(), (totals <= truth).mean(), 101)
        low, high = np.quantile(totals, [0.1, 0.9], method="inverted_cdf")
        ranges.append(
            {
                "rates": "fixed" if seed % 2 else "prior",
                "range held": low <= truth <= high,
                "with ties split": (abs(ranks - 0.5) < 0.4).mean(),
                "expected": totals.mean(),
                "adopted": truth,
            }
        )
    table = pd.concat(rows, ignore_index=True)
    for rates, people in table.groupby(table["seed"] % 2):
        print("Fixed rates" if rates else "Rates from the prior", reliability(people), sep="\n")
    print(pd.DataFrame(ranges).groupby("rates").mean().round(3))


def reliability(people):
    bins = people.groupby(pd.cut(people["chance"], BINS), observed=True)
    found = bins[["chance", "adopted"]].mean().assign(people=bins.size())
    for name, part in bins:  # people of one data set err together, so the error is by set
        misses = (part["adopted"] - part["chance"]).groupby(part["seed"]).sum()
        found.loc[name, "error"] = np.sqrt((misses**2).sum()) / len(part)
    return found.round(3)


def without_network(counts, size, ahead, seed):
    """Draws of the adoptions to come if everyone hears from everyone, under the same priors.

    A period's count is binomial, with the hazard that the equations give from the counts before it.
    Draws from the prior are resampled by that likelihood.
    """
    rng = np.random.default_rng(seed)
    p, q, r = rng.lognormal(prior.log_medians(len(counts)), prior.SPREADS, (400_000, 3)).T
    fading, contagious, left, log_weights = np.exp(-r / STEPS), np.zeros(len(p)), size, 0
    midway = np.sqrt(fading)
    for count in counts:
        hazard, fresh, share = 0, 0, 0  # of those left: the newly contagious, and the adopters
        for _ in range(STEPS):
            hazard += (p + q * (contagious + fresh * left / size)) / STEPS
            new = -np.expm1(-hazard) - share
            contagious, fresh, share = (
                contagious * fading,
                fresh * fading + new * midway,
                share + new,
            )
        contagious += count / size * fresh / share
        left -= count
        log_weights += count * np.log(share) - left * hazard
    weights = softmax(log_weights)
    assert 1 / (weights @ weights) > 50, "too few effective draws"
    picks = rng.choice(len(p), 4000, p=weights)
    p, q, fading, contagious, totals = p[picks], q[picks], fading[picks], contagious[picks], 0
    for _ in range(ahead * STEPS):
        new = rng.binomial(left - totals, -np.expm1(-(p + q * contagious) / STEPS))
        totals, contagious = totals + new, contagious * fading + new / size * np.sqrt(fading)
    return totals


def times_in(folder):
    return pd.read_csv(folder / "nodes.csv", dtype={"id": str}, index_col="id")["time_of_adoption"]


def survey_case(folder, cut, end):
    # The source named the target, so influence runs the other way.
    network = bassfit.as_network(folder / "edges.csv", directed=True, columns=("target", "source"))
    times = times_in(folder)
    fit = bassfit.fit_adoptions(network, times, end=cut)
    forecast = fit.forecast(end - cut)
    return {
        "chance": forecast.people["chance"].to_numpy(),
        "adopted": times[forecast.people.index].notna().to_numpy(),
        "totals": forecast.draws.sum(1),
        "p_value": fit.p_value,
    }


def surveys(args):
    """Fit the first third, half and two thirds of each survey, and forecast the rest."""
    rows = []
    for name, end in SURVEY_ENDS.items():
        for cut in (round(end / 3), round(end / 2), round(2 * end / 3)):
            work = partial(survey_case, args.folder / name, cut, end)
            case = kept(args.keep, f"{name}-{cut}", work)
            times = times_in(args.folder / name)
            counts = [(times == period).sum() for period in range(1, cut + 1)]
            case["plain"] = without_network(counts, len(times), end - cut, cut)
            adopted, chance = case["adopted"], case["chance"]
            plain = np.full(len(adopted), case["plain"].mean() / len(adopted))
            losses = [
                -np.log(np.where(adopted, x, 1 - x).clip(1e-4))
                for x in (chance, plain, chance.mean())
            ]
            ranked = mannwhitneyu(chance[adopted], chance[~adopted])
            row = {"survey": name, "periods": cut, "left": len(adopted), "adopted": adopted.sum()}
            for model in ("totals", "plain"):
                low, high = np.quantile(case[model], [0.1, 0.9], method="inverted_cdf")
                row[model] = f"{case[model].mean():.0f} ({low}-{high})"
            row |= {
                "log loss": losses[0].mean(),
                "plain log loss": losses[1].mean(),
                "evened log loss": losses[2].mean(),  # the same total, shared equally
                "Brier": ((chance - adopted) ** 2).mean(),
                "plain Brier": ((plain - adopted) ** 2).mean(),
                "AUC": ranked.statistic / adopted.sum() / (~adopted).sum(),
                "peer p-value": case["p_value"],
            }
            rows.append(row)
    print(pd.DataFrame(rows).round(3).to_string(index=False))


def seeds(_):
    """Ten seeds for twelve periods."""
    graphs = dict(
        zip(("lattice", "scale-free", "small world", "directed"), networks(1000), strict=True)
    )
    for name, network in (graphs | {"large": bassfit.barabasi_albert(50_000)}).items():
        start = time.process_time()
        table = bassfit.seeds(
            network, 10, 12, **FIXED, runs=400 if name == "large" else 1000
        ).summary()
        gains = (f"{way} {x.extra:.1f} ± {x.error:.1f}" for way, x in table.iterrows())
        print(f"{name}, {len(network):,}:", *gains, f"({time.process_time() - start:.0f} s of CPU)")


if __name__ == "__main__":
    by_name = {job.__name__: job for job in (calibration, surveys, seeds)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("job", choices=by_name)
    parser.add_argument("folder", nargs="?", type=Path, help="where the surveys are")
    parser.add_argument("--sets", type=int, default=120, help="how many data sets to simulate")
    parser.add_argument(
        "--keep", type=Path, help="a folder for each case's results, to resume from"
    )
    arguments = parser.parse_args()
    by_name[arguments.job](arguments)
