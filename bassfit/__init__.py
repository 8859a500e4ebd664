"""Bayesian forecasts of a new product's sales with the Bass-SIR model."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that `bassfit --help` and `bassfit read` import neither JAX nor PyMC.
_HOMES = {
    "BassfitError": "errors",
    "Sales": "sales.series",
    "read_sales": "sales.reader",
    "ModelSpec": "inference.model.spec",
    "fit": "fitting.fit",
    "load": "loading",
    "Fit": "fitting.result",
    "Forecast": "fitting.forecast",
    "Order": "fitting.orders.order",
    "Target": "fitting.orders.target",
    "ConvergenceWarning": "fitting.text.trust",
    "write_report": "report.page",
    "backtest": "validation.backtest.run",
    "Backtest": "validation.backtest.result",
    "validate": "validation.recovery.run",
    "Validation": "validation.recovery.result",
    "learn_prior": "fitting.past_launches",
    "prelaunch": "fitting.before_launch",
    "PlanWarning": "fitting.cautions",
    "WhatIf": "fitting.what_if",
    "BestPlan": "fitting.spending.best_plan",
    "PastPromotions": "fitting.spending.past",
    "network_corrections": "validation.networks.run",
    "NetworkCorrections": "validation.networks.result",
    "fit_pooled": "fitting.pooling",
    "forecast_portfolio": "portfolio.run",
    "FailedSeriesWarning": "portfolio.run",
    "Portfolio": "portfolio.result",
    "fit_family": "families.fit",
    "FamilyFit": "families.result",
    "fit_adoptions": "adoptions.fit",
    "AdoptionFit": "adoptions.result",
    "AdoptionForecast": "adoptions.future.forecast",
    "seeds": "adoptions.future.seeds",
    "Seeds": "adoptions.future.seeds",
    "adoption": "simulation.curve",
    "simulate": "simulation.simulate",
    "simulate_rivals": "simulation.rivals",
    "Simulation": "simulation.result",
    "lattice": "networks.builders",
    "complete_graph": "networks.builders",
    "small_world": "networks.builders",
    "barabasi_albert": "networks.builders",
    "as_network": "networks.names",
}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bassfit' has no attribute {name!r}")
    return getattr(import_module(f"bassfit.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
