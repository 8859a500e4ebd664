"""What `best_plan` is asked, checked and turned into drivers and limits."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from bassfit.checks import checked_amount
from bassfit.errors import BassfitError
from bassfit.inference.decisions.spending import Budget
from bassfit.inference.model.drivers import Driver
from bassfit.inference.model.problem import Problem
from bassfit.inference.prediction.draws import Draws
from bassfit.wording import amount, counted, listed, quoted

SURE = 0.95  # the chance of an effect's sign, below which the sales say little of it


def chance_it_helps(driver: Driver, draws: Draws) -> float:
    return float(np.mean(draws.effects[:, driver.columns[0]] > 0))


def chosen_drivers(problem: Problem, draws: Draws, asked: Any) -> list[Driver]:
    """Return the drivers that were named; or else those that look most like spending."""
    if not problem.drivers:
        raise BassfitError(
            f"{problem.sales.source}: the fit has no driver to spend on. Put past spending in a "
            'column, and fit with --driver ads:p, or drivers={"ads": "p"}.'
        )
    if asked is None:

        def likeness(driver: Driver) -> tuple[bool, ...]:
            # A price has no zeros and does not raise the sales, and a holiday is a flag.
            helps = chance_it_helps(driver, draws) >= SURE
            return not _fault(driver), helps or not driver.base, not driver.is_flag

        best = max(map(likeness, problem.drivers))
        drivers = [driver for driver in problem.drivers if likeness(driver) == best]
    else:
        names = [asked] if isinstance(asked, str) else asked
        if not isinstance(names, Sequence | Mapping) or not names:
            raise BassfitError(f"driver is {asked!r}. Give a column's name, or a list of them.")
        drivers = list(dict.fromkeys(_named(problem, name) for name in names))
    for driver in drivers:
        if fault := _fault(driver):
            raise BassfitError(f"{problem.sales.source}: {quoted(driver.name)} {fault}")
    return drivers


def budget_for(
    problem: Problem, drivers: Sequence[Driver], total: float, horizon: int, least: Any, most: Any
) -> Budget:
    """Set the budget's limits.

    Limits that are not given are those of the history, as far as the budget can meet them.
    """
    lows, highs = (_by_driver(problem, drivers, *x) for x in (("least", least), ("most", most)))
    given = np.nan_to_num(lows)
    highs = np.where(np.isnan(highs), np.maximum([x.past.max() for x in drivers], given), highs)
    if (given > highs).any():
        raise BassfitError(f"least is {least!r}, which is above most, {most!r}. Swap them.")
    if (needed := given.sum() * horizon) > total * (1 + 1e-12):
        raise BassfitError(
            f"least comes to {amount(needed, 6)} over {counted(horizon, problem.period_name)}, "
            f"but the budget is {amount(total, 6)}. Lower it, or raise the budget."
        )
    usual = np.where(np.isnan(lows), np.minimum([x.past.min() for x in drivers], highs), lows)
    return Budget(total, horizon, usual if usual.sum() * horizon <= total else given, highs)


def _fault(driver: Driver) -> str:
    if not np.ptp(driver.past):
        return (
            f"has always been {driver.past[0]:g}, so the sales cannot tell what spending on it "
            "does. Vary it for a few periods first, or try an assumed effect with a what-if."
        )
    if driver.past.min() < 0:
        return "has been negative, so it is not an amount to spend. Choose another driver."
    return ""


def _named(problem: Problem, name: Any) -> Driver:
    for driver in problem.drivers:
        spellings = (driver.name, f"{driver.name}:{driver.target}")
        if str(name).casefold() in map(str.casefold, spellings):
            return driver
    have = listed([f"{quoted(driver.name)} (on {driver.target})" for driver in problem.drivers])
    raise BassfitError(
        f"{problem.sales.source}: the fit has no driver {quoted(name)}. It has {have}."
    )


def _by_driver(problem: Problem, drivers: Sequence[Driver], name: str, given: Any) -> np.ndarray:
    """A limit for each driver; NaN where there is none."""
    if not isinstance(given, Mapping):
        return np.full(len(drivers), np.nan if given is None else checked_amount(name, given))
    limits = {_named(problem, key): checked_amount(name, x) for key, x in given.items()}
    return np.array([limits.get(driver, np.nan) for driver in drivers])
