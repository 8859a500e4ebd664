"""Bayesian forecasts of a new product's sales with the Bass-SIR model."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Names load on first use, so that `bassfit --help` and `bassfit read` import neither JAX nor PyMC.
_HOMES = {
    "BassfitError": "errors",
    "Sales": "sales.series",
    "read_sales": "sales.reader",
    "ModelSpec": "inference.spec",
    "fit": "fitting.fit",
    "load": "fitting.storage",
    "Fit": "fitting.result",
    "Forecast": "fitting.forecast",
    "ConvergenceWarning": "fitting.trust",
    "write_report": "report.page",
    "backtest": "validation.backtest",
    "Backtest": "validation.backtest_result",
    "validate": "validation.validate",
    "Validation": "validation.validate_result",
    "learn_prior": "fitting.past_launches",
    "prelaunch": "fitting.past_launches",
    "WhatIf": "fitting.what_if",
    "network_corrections": "validation.networks",
    "NetworkCorrections": "validation.networks_result",
    "fit_pooled": "fitting.pooling",
    "forecast_portfolio": "portfolio.run",
    "Portfolio": "portfolio.result",
    "fit_adoptions": "fitting.adoptions",
    "AdoptionFit": "fitting.adoptions_result",
    "adoption": "simulation.curve",
    "simulate": "simulation.simulate",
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
