"""A sales history and a spec, turned into the numbers that the model needs."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.inference.model.drivers import Driver, drivers_of
from bassfit.inference.model.history.false_start import false_start
from bassfit.inference.model.history.figures import are_counts, history_of, spike_variance
from bassfit.inference.model.history.launch import Launch, launch_of
from bassfit.inference.model.history.supply import ignored_periods, limited_periods
from bassfit.inference.model.level import Period
from bassfit.inference.model.network.names import shape_and_graph
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.priors.prior import NAMES, Prior
from bassfit.inference.model.rises import padded
from bassfit.inference.model.seasons.candidates import candidates_for
from bassfit.inference.model.seasons.first_christmas import FirstChristmas, first_christmas
from bassfit.inference.model.seasons.history import seasons_of, without_seasons
from bassfit.inference.model.seasons.pattern import NO_SEASONS, Seasons
from bassfit.inference.model.seasons.shared import combined, shared_seasons
from bassfit.inference.model.spec import ModelSpec, has_track_record
from bassfit.inference.model.spec_prior import prior_for
from bassfit.inference.model.stops import Quiet, never_quiet, quiet_of
from bassfit.inference.model.successor import Successor, successor_of
from bassfit.networks.graphs import Network
from bassfit.periods.calendar import labels, position_of, run_of
from bassfit.periods.years import MONTHS
from bassfit.sales.series import Sales

_LAUNCH_FIGURES = 3  # that must follow a jump, for it to be taken as the launch

_SMALL_MARKET = 300  # with counts, the prior on the market's size falls away below this
_PARTS = 7  # the prior is padded to this many, to share one compilation


@dataclass(frozen=True, eq=False)
class Problem:
    """A history with its model and prior: all that sampling needs.

    Positions count from the launch, which is `launch.lead` periods before the sales begin.
    """

    sales: Sales  # without a false start
    spec: ModelSpec
    prior: Prior
    seasons: Seasons
    launch: Launch
    drivers: tuple[Driver, ...]
    history: Period
    quiet: Quiet  # the periods in which the product may have stopped
    unit: float  # what the history's sales are divided by
    counts: bool
    shape: Shape
    graph: Network | None  # the user's own, for the simulator to check the shape against
    whole: Sales  # as they were read
    successor: Successor | None
    additions: tuple[str, ...] = ()  # the names of what the user added to the PyMC model
    capped: bool = False  # those additions speak of the market size, which paths must then respect
    first_christmas: FirstChristmas | None = None

    @property
    def steps(self) -> int:
        return len(self.history.kind)

    @property
    def may_stop(self) -> bool:
        return bool(self.quiet.density.any())

    @property
    def is_bounded(self) -> bool:
        """Whether a draw's market is all that it can ever sell."""
        return self.capped or bool(self.spec.market_size)

    @property
    def drives_rates(self) -> bool:
        return any(driver.target != "sales" for driver in self.drivers)

    @property
    def scores(self) -> int:
        """How many coordinates of a position stand for drivers, the successor and saturation."""
        return len(self.drivers) + bool(self.successor) + len(self.saturating)

    @property
    def saturating(self) -> list[int]:
        """Which of the drivers do."""
        return [at for at, driver in enumerate(self.drivers) if driver.saturates]

    @property
    def sold(self) -> float:
        return self.whole.total + (self.spec.sold_before or 0.0)

    @property
    def period_name(self) -> str:
        return frequency_for(self.sales, self.spec)

    def periods(self, start: int, stop: int) -> pd.Index:
        return run_of(self.sales.periods, start - self.launch.lead, stop - self.launch.lead)

    def design(self, stop: int) -> np.ndarray:
        """Return the design matrix from the launch on: periods x effects x (p, q, sales).

        The effects are the drivers', then their bends, and last the successor's rate.
        """
        count = sum(len(driver.columns) for driver in self.drivers) + bool(self.successor)
        design, lead = np.zeros((stop, count, 3)), self.launch.lead
        if self.successor:
            design[:, -1, 2] = -self.successor.exposure(stop)
        for driver in self.drivers:
            design[lead:, driver.columns] = driver.design(driver.values(stop - lead))
        return design

    def numbers(self) -> dict[str, np.ndarray]:
        """The data of the PyMC model."""
        room = 512
        while room < self.steps:
            room *= 8
        spare = max(_PARTS - len(self.prior.weights), 0)
        parts = len(self.prior.weights) + spare
        unused = np.tile(np.eye(len(NAMES)), (spare, 1, 1))
        known = np.zeros(3)
        if market := self.spec.market_size:
            known = np.array([1.0, np.log(max(market.low, self.sold)), np.log(market.high)])
        guarded, bent = self.counts and not market, self.saturating
        numbers = {
            "history": padded(np.column_stack(self.history), room),
            "quiet": padded(np.column_stack(self.quiet)[:, : None if self.may_stop else 0], room),
            "design": padded(self.design(self.steps), room),
            **({"successor": self.successor[-2:]} if self.successor else {}),
            **({"saturating": np.eye(len(self.drivers))[bent]} if bent else {}),
            "steps": self.steps,
            "network": self.shape.numbers,
            "log_small_market": np.log(_SMALL_MARKET / self.unit) if guarded else -300.0,
            "log_unit": np.log(self.unit),
            "sold": self.sold,
            "known_market": known,
            "prior_weights": padded(self.prior.weights / self.prior.weights.sum(), parts),
            "prior_centres": padded(self.prior.centres, parts),
            "prior_whiteners": np.concatenate([self.prior.whiteners, unused]),
            "fixed": np.nan_to_num(self.prior.fixed, nan=-1.0),
            "r_over_q": self.prior.r_over_q,
        }
        return {name: np.asarray(value, float) for name, value in numbers.items()}


def frequency_for(sales: Sales, spec: ModelSpec) -> str:
    """The length of a period, by the dates or else by the spec."""
    return (spec.frequency or "period") if sales.frequency == "period" else sales.frequency


def pose(
    whole: Sales,
    spec: ModelSpec,
    prior: Prior | None = None,
    seasons: Seasons | None = None,
    early: int | None = None,
) -> Problem:
    """Check that the sales can be fitted, and set the problem. A saved fit brings the last three.

    `early` is how many periods came before the launch.
    """
    _check(whole, spec)
    frequency = frequency_for(whole, spec)
    limited = limited_periods(whole, spec.supply_limited or [])
    limited |= ignored_periods(whole, spec.ignore or [])
    demand = replace(whole, values=np.where(limited, np.nan, whole.values))
    early = _early(demand, spec) if early is None else early
    sales, demand = _after(whole, early), _after(demand, early)
    if limited.any() or early:
        which = "is not ignored" if spec.ignore else "supply did not limit"
        _check(demand, spec, f" from the launch on that {which}")
    counts = are_counts(sales.values) if spec.counts is None else spec.counts
    launch = launch_of(demand, spec)
    drivers = drivers_of(sales, spec.drivers, spec.saturation) if spec.drivers else ()
    unit = float(np.nanmax(sales.values))
    history = history_of(launch, unit, counts, spike_variance(frequency))
    periods = run_of(sales.periods, -launch.lead, len(sales))
    if seasons is None:
        shared = shared_seasons(spec, sales)
        rest = without_seasons(history, launch.spans, periods, shared) if shared.cycles else history
        candidates = candidates_for(sales.periods, spec.holidays, turns=spec.seasons)
        own = seasons_of(demand, launch, rest, drivers, candidates, with_cycles=spec.seasons)
        # Seasons are taken out before the fit. Faint ones are largely noise and spending's own
        # effect, and without those the fit would be too sure of that effect and its shape.
        if any(driver.saturates for driver in drivers) and _are_faint(own):
            own = NO_SEASONS
        seasons = combined(shared, own)
    history = without_seasons(history, launch.spans, periods, seasons)
    shape, graph = shape_and_graph(spec.network)
    prior = prior or prior_for(spec, frequency, shape)
    successor = successor_of(spec.successor, periods, frequency, sales.source)
    return Problem(
        sales,
        spec,
        prior,
        seasons,
        launch,
        drivers,
        history,
        quiet_of(history) if spec.heavy_tails else never_quiet(len(history.kind)),
        unit,
        counts,
        shape,
        graph,
        whole,
        successor,
        first_christmas=_doubtful_rise(spec, periods, history, seasons, drivers),
    )


def pose_before_launch(sales: Sales, spec: ModelSpec, prior: Prior | None = None) -> Problem:
    """The problem with no history. `sales` is the period before the launch, in which none sold."""
    frequency = frequency_for(sales, spec)
    prior = prior or prior_for(spec, frequency)
    launch = Launch(-1, np.zeros(0), np.zeros(0, int), False, ())
    history = Period(*np.zeros((len(Period._fields), 0)))
    shape = shape_and_graph(spec.network)[0]
    successor = successor_of(spec.successor, run_of(sales.periods, 1, 2), frequency, sales.source)
    return Problem(
        sales,
        spec,
        prior,
        shared_seasons(spec, sales),
        launch,
        (),
        history,
        never_quiet(0),
        1.0,
        False,
        shape,
        None,
        sales,
        successor,
    )


def _doubtful_rise(
    spec: ModelSpec,
    periods: pd.Index,
    history: Period,
    seasons: Seasons,
    drivers: tuple[Driver, ...],
) -> FirstChristmas | None:
    """Find a first Christmas, unless a driver can explain it, or the plain curve is asked for."""
    if not (spec.seasons and has_track_record(spec)):
        return None
    if found := first_christmas(periods, history, seasons):
        length = len(periods) - found.start
        for past in (driver.past for driver in drivers):
            if abs(past[-length:].mean() - past[:-length].mean()) > past.std():
                return None
    return found


def _are_faint(seasons: Seasons) -> bool:
    """Whether, in every cycle, the phases differ by less than their own uncertainty."""
    ends = np.cumsum([0, *seasons.cycles])
    return not (seasons.closed or seasons.events) and all(
        seasons.mean[start:stop].var() < np.diag(seasons.covariance)[start:stop].mean()
        for start, stop in pairwise(ends)
    )


def _early(sales: Sales, spec: ModelSpec) -> int:
    if spec.launch is not None:
        return 0 if spec.sold_before else max(position_of(spec.launch, sales.periods), 0)
    if spec.sold_before is not None or sales.opening_total or not spec.false_start:
        return 0
    if not (sales.values > 0).any():
        return 0
    return false_start(
        sales.values, spec.counts is not False and are_counts(sales.values), _LAUNCH_FIGURES
    )


def _after(sales: Sales, start: int) -> Sales:
    if not start:
        return sales
    if len(sales) <= start:
        raise BassfitError(
            f"{sales.source}: the figures end in {labels(sales.periods[-1:])[0]}, which leaves "
            "none from the launch on. Give an earlier launch."
        )
    kept = {name: getattr(sales, name)[start:] for name in ("periods", "values", "spans")}
    return replace(sales, **kept, opening_total=False, drivers=sales.drivers.iloc[start:])


def _check(sales: Sales, spec: ModelSpec, which: str = "") -> None:
    if not (sales.values > 0).any():
        raise BassfitError(
            f"{sales.source}: every figure{which} is zero, so there is nothing to forecast from. "
            "Check that --sales names the right column."
        )
    if spec.frequency and sales.frequency not in ("period", spec.frequency):
        raise BassfitError(
            f"{sales.source}: the frequency is given as {spec.frequency}, but the dates are by the "
            f"{sales.frequency}. Leave it out, or use --every to sum the rows into longer periods."
        )
    if spec.holidays and sales.frequency in ("year", "period"):
        cause = "are by the year" if sales.frequency == "year" else "have no dates"
        raise BassfitError(
            f"{sales.source}: the sales {cause}, so no holiday can move them. Leave out --holidays."
        )
    shift = MONTHS.index(str(spec.year_starts or MONTHS[0]))
    if shift % {"quarter": 3, "year": 12, "period": 12}.get(sales.frequency, 1):
        raise BassfitError(
            f"{sales.source}: no {sales.frequency} of these sales starts in "
            f"{MONTHS[shift].title()}. Leave out --year-starts, or give sales by the month."
        )
    sold = sales.total + (spec.sold_before or 0.0)
    if spec.market_size and spec.market_size.high <= sold:
        raise BassfitError(
            f"{sales.source}: {sold:,.10g} have already sold, but the market size is given as at "
            f"most {spec.market_size.high:,.10g}. Give a larger one, in the units of the sales."
        )
