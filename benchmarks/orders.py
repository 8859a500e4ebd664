"""The profit that an order loses against hindsight, on real launches.

    python benchmarks/orders.py FOLDER --work DIR [--peer FILE.npz ...] [--every N]

The cases are accuracy.py's, with one order for the near horizon. A unit sells for 1 and nothing is
salvaged, so at a margin m the best order is the quantile m of demand. Hindsight orders what then
sold. `--peer` takes what forecast_peers.py wrote, and a peer orders its own quantile m.

The profit lost is summed within a source, and divided by hindsight's. That is done in money, where
the largest launches decide, and with each case divided by its recent sales. A weight must not
depend on what then sold, or the best order would no longer score best. It also scores the stated
chances: of running out, of the profit's range, and of reaching a target by a date.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from kept_forecasts import forecasts

from bassfit import Forecast, ModelSpec
from bassfit.inference.model.problem import pose
from training.launches import LEVELS, Case, cases_of, read_launches, read_well_known

MARGINS = (0.1, 0.25, 0.5, 0.75, 0.9)
_TARGETS = (0.25, 0.5, 1, 2)  # times what would sell at the recent pace


def truth_of(case: Case) -> np.ndarray:
    return case.launch.sales.values[case.cut :][: case.horizons["near"]]


def at_recent_pace(case: Case) -> float:
    return case.past.values[case.cut // 2 :].mean() * case.horizons["near"]


def order_rows(case: Case, forecast: Forecast, peers: dict[str, np.ndarray]) -> Iterator[dict]:
    sold = truth_of(case).sum()
    pace = at_recent_pace(case)
    for margin in MARGINS:
        order, level = forecast.order(price=1, cost=1 - margin), list(LEVELS).index(margin)
        quantities = {
            "bassfit": order.quantity,
            "bassfit's median": forecast.order(service_level=0.5).quantity,
            **{name: max(x[level, case.horizons["near"] - 1], 0) for name, x in peers.items()},
        }
        for method, quantity in quantities.items():
            profit = min(sold, quantity) - (1 - margin) * quantity
            row = {"source": case.launch.source, "method": method, "margin": margin}
            row |= {"lost": margin * sold - profit, "possible": margin * sold, "pace": pace}
            if method == "bassfit":
                low, high = order.profit_range
                row |= {
                    "said to run out": order.chance_of_running_out,
                    "ran out": sold > quantity,
                    "profit within its range": low - 1e-9 * pace <= profit <= high + 1e-9 * pace,
                }
            yield row


def target_rows(case: Case, forecast: Forecast) -> Iterator[dict]:
    for times in _TARGETS:
        amount = times * at_recent_pace(case)
        chance = forecast.target(amount, from_now=True).chance
        yield {"said": chance, "reached": truth_of(case).sum() >= amount}


def print_scores(orders: pd.DataFrame, targets: pd.DataFrame) -> None:
    for name, scale in (("in money", 1), ("by recent sales", orders["pace"])):
        scaled = orders[["lost", "possible"]].div(scale, axis=0)
        sums = scaled.groupby([orders[key] for key in ("method", "margin", "source")]).sum()
        shares = (sums["lost"] / sums["possible"]).groupby(["method", "margin"])
        print(f"The share of hindsight's profit that is lost, {name}, over the sources:")
        print(shares.agg(["median", "mean"]).unstack().round(2).to_string(), end="\n\n")
    # A source's share divides by what then sold, which favours ordering too little. This does not.
    relative = orders[["lost", "possible"]].div(orders["pace"], axis=0)
    pooled = relative.groupby([orders["method"], orders["margin"]]).sum()
    print("The same, by recent sales, over all cases together:")
    print((pooled["lost"] / pooled["possible"]).unstack().round(2).to_string(), end="\n\n")
    said = ["said to run out", "ran out", "profit within its range"]
    own = orders[orders["method"] == "bassfit"].astype(dict.fromkeys(said, float))
    by_source = own.groupby(["margin", "source"])[said].mean()
    print(by_source.groupby("margin").mean().T.round(2).to_string(), end="\n\n")
    size = own.groupby("source")["pace"].rank(pct=True).rename("rank in its source, by sales")
    by_size = own.groupby([pd.cut(size, [0, 0.25, 0.9, 1]), "margin"])["ran out"].mean()
    print("How often it ran out:", by_size.unstack().round(2).to_string(), sep="\n", end="\n\n")
    bins = targets.groupby(
        pd.cut(targets["said"], [0, 0.1, 0.3, 0.5, 0.7, 0.9, 1], include_lowest=True)
    )
    print(bins.mean().round(2).assign(targets=bins.size()).to_string())


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path, required=True)
    parser.add_argument("--peer", type=Path, action="append", default=[])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth case")
    args = parser.parse_args()
    ordinary = read_launches(args.folder)
    cases = list(cases_of(one for one in ordinary if one.scored))[:: args.every]
    peers = {path.stem: list(np.load(path).values())[:: args.every] for path in args.peer}
    found = forecasts(cases, ordinary + read_well_known(args.folder), args.work)
    orders, targets = [], []
    for at, (case, draws) in enumerate(zip(cases, found, strict=True)):
        forecast = Forecast(pose(case.past, ModelSpec(seasons=False)), draws)
        orders += order_rows(case, forecast, {name: own[at] for name, own in peers.items()})
        targets += target_rows(case, forecast)
    print(f"{len(cases):,} cases\n")
    print_scores(pd.DataFrame(orders), pd.DataFrame(targets))


if __name__ == "__main__":
    main()
