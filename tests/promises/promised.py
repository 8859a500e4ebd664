"""What a release promises, read off whichever bassfit is imported, through its public side only."""

import argparse
import contextlib
import inspect
import io
import json
from pathlib import Path
from unittest import mock

import pandas as pd

import bassfit
from bassfit.cli.main import main

DATA = Path(__file__).parents[2] / "data"
STORED = Path(__file__).parents[1] / "stored"
SIMULATED = "year,sales\n2017,120\n2018,190\n2019,310\n2020,470\n2021,650\n2022,800\n"
PLAN = {"p": 2, "periods": 3}
COMMANDS = {
    "demo": "demo",
    "read": "read sales.csv",
    "forecast": "forecast sales.csv --what-if p=2",
    "portfolio": "forecast regions.csv --by region --what-if p=2",
    "backtest": "backtest sales.csv --cuts 1",
    "validate": "validate sales.csv --refits 2",
    "networks": "networks sales.csv --compare ring",
    "prelaunch": "prelaunch --market-size 5000 --frequency month",
    "simulate": "simulate --network ring:20 -p 0.02 -q 0.3 -r 0.1 --horizon 5",
    "adoptions": "adoptions ring:12 times.csv",
    "groups": "forecast regions.csv --by region --group country",
    "order": "order sales.csv --price 20 --cost 12 --target 5000",
    "promote": "promote ads.csv --driver ads --budget 9000 --horizon 3",
    "generations": "forecast generations.csv --by product --generations",
    "next adopters": "adoptions ring:12 times.csv --horizon 3 --seeds 1",
    "seeds": "seeds ring:12 --count 1 --horizon 3 -p 0.02 -q 0.3 -r 0.1",
}
_TIMES = dict(enumerate([1, 2, 2, 3, 4, 4, 5, 6]))


def signatures():
    """The parameters of each public function, and of each public class's methods."""
    found = {}
    for name in bassfit.__all__:
        thing = getattr(bassfit, name)
        is_function = callable(thing) and not inspect.isclass(thing)
        if is_function or name in ("ModelSpec", "Sales"):  # which users make
            found[name] = _parameters(thing)
        if inspect.isclass(thing):
            for method, function in inspect.getmembers(thing, callable):
                own = getattr(function, "__module__", None) or ""
                if own.startswith("bassfit") and not method.startswith("_"):
                    found[f"{name}.{method}"] = _parameters(function)
    return found


def _parameters(function):
    found = []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            found.append(each.kind.description)
            continue
        found.append(each.name)
        if each.kind is not each.KEYWORD_ONLY:
            found.append(f"{each.name} is at {place}")
        if each.default is not each.empty:
            found.append(f"{each.name} defaults to {each.default!r}")
        else:
            found.append(f"{each.name} is required")
    return found


def flags():
    """Each command's flags and their choices."""
    with (
        mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True) as parse,
        contextlib.suppress(SystemExit),
    ):
        parse.side_effect = SystemExit
        main([])
    top = parse.call_args.args[0]
    commands = next(action.choices for action in top._actions if action.choices)
    return {
        name: [
            f"{flag} {choice}".strip()
            for action in parser._actions
            for flag in action.option_strings or [action.metavar]
            for choice in ("", *(action.choices or ()))
        ]
        for name, parser in {"bassfit": top, **commands}.items()
    }


def results():
    """The attributes of each kind of result, and the labels of its tables."""
    sales = bassfit.read_sales(io.StringIO(SIMULATED))
    fit = bassfit.fit(sales)
    network = bassfit.lattice((4, 4))
    advertised = bassfit.fit(DATA / "simulated_spending.csv", drivers=["ads"])
    portfolio = bassfit.forecast_portfolio({"a": sales}, plan=PLAN, group={"a": "x"})
    family = bassfit.fit_family(generations(), "product", relation="generations")
    adoptions = bassfit.fit_adoptions("ring:12", _TIMES)
    made = [
        sales,
        fit,
        fit.spec,
        fit.convergence,
        fit.forecast(2),
        fit.what_if(PLAN, 4),
        bassfit.backtest(sales, cuts=1),
        bassfit.validate(fit, refits=2),
        bassfit.network_corrections(fit, ["ring"]),
        portfolio,
        portfolio.total(),
        bassfit.simulate(network, p=0.02, q=0.3, r=0.1, horizon=5),
        adoptions,
        adoptions.forecast(3),
        bassfit.seeds("ring:12", 1, 3, p=0.02, q=0.3, r=0.1),
        fit.forecast(2).order(20, 12),
        fit.forecast(2).target(5000),
        advertised.best_plan("ads", 9000, 3),
        advertised.promotions(),
        family,
        family.forecast(2),
        family.what_if("Mk2", PLAN, 4),
    ]
    found = {}
    for result in made:
        kind = type(result).__name__
        found[kind] = [name for name in dir(result) if not name.startswith("_")]
        for name in found[kind]:
            value = getattr(result, name)
            value = value() if name in ("summary", "to_frame") else value
            if isinstance(value, pd.DataFrame) and not value.empty:
                found[f"{kind}.{name}"] = _labels(value)
            elif name == "idata":
                found[f"{kind}.idata"] = [
                    f"{group}/{variable}"
                    for group, node in value.children.items()
                    for variable in node.data_vars
                ]
    return found


def generations():
    """Two short generations, which are quick to fit."""
    table = pd.read_csv(DATA / "simulated_generations.csv")
    last = table.loc[table["product"] == "Mk2", "month"].iloc[3]
    return table[table["month"] <= last]


def _labels(table):
    rows = [f"row {row}" for row in table.index if isinstance(row, str)]
    return [*table.columns, *(f"index {name}" for name in table.index.names if name), *rows]


def outputs(name):
    """A command's files, CSV columns and JSON keys. It runs in the current folder."""
    Path("sales.csv").write_text(SIMULATED)
    pd.read_csv("sales.csv").assign(region="a", country="x").to_csv("regions.csv", index=False)
    pd.read_csv(DATA / "simulated_spending.csv").to_csv("ads.csv", index=False)
    generations().to_csv("generations.csv", index=False)
    pd.Series(_TIMES, name="period").to_csv("times.csv", index_label="node")
    prints_a_table = name in ("read", "simulate")
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        status = main(COMMANDS[name].split() + ["--json", "--out", name] * (not prints_a_table))
    assert status == 0
    if prints_a_table:
        return {"stdout": printed.getvalue().splitlines()[0].split(",")}
    found = {path.name: list(pd.read_csv(path)) for path in sorted(Path(name).glob("*.csv"))}
    found["files"] = sorted(path.name for path in Path(name).iterdir())
    return found | {"json": list(dict.fromkeys(_keys(json.loads(printed.getvalue()))))}


def _keys(value, above=""):
    if isinstance(value, list):
        for item in value:
            yield from _keys(item, f"{above}[]")
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{above}.{key}"
            yield from _keys(item, f"{above}.{key}")


def answers(fit):
    """What a stored fit must go on saying."""
    what_if = fit.what_if(PLAN, 4)
    tables = {
        "sales": fit.sales.to_frame(),
        "forecast": fit.forecast(4).to_frame(),
        "summary": fit.summary().reset_index(),
        "what_if": what_if.to_frame(),
        "what_if_summary": what_if.summary().reset_index(),
    }
    return _columns(tables)


def family_answers(fit):
    """What a stored family must go on saying."""
    return _columns(
        {
            "forecast": fit.forecast(4).to_frame(),
            "summary": fit.summary().reset_index(),
            "what_if": fit.what_if("Mk2", PLAN, 4).to_frame(),
        }
    )


def _columns(tables):
    return {
        f"{name}.{column}": table[column].tolist()
        for name, table in tables.items()
        for column in table
    }
