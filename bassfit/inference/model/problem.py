"""A sales history and a spec, turned into the numbers that the model needs."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy

from bassfit.errors import BassfitError
from bassfit.inference.model.drivers import Driver, drivers_of
from bassfit.inference.model.launch import Launch, launch_of
from bassfit.inference.model.level import MISSING, POSITIVE, ZERO, Period
from bassfit.inference.model.network.names import shape_and_graph
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.priors.prior import NAMES, Prior, default_prior
from bassfit.inference.model.rises import padded
from bassfit.inference.model.seasons.estimate import NO_SEASONS, Seasons
from bassfit.inference.model.seasons.history import seasons_of, without_seasons
from bassfit.inference.model.spec import ModelSpec
from bassfit.inference.model.spec_prior import prior_for
from bassfit.networks.graphs import Network
from bassfit.periods.calendar import run_of
from bassfit.sales.series import Sales
from bassfit.wording import counted

FEWEST_VALUES = 3

PARTIAL_VARIANCE = 0.3  # of log sales in the launch period, which is often not a whole one
_LOG_EVEN_COUNT = -0.45  # the log mean at which a count is as likely zero as not
_LARGEST_COUNT = 1000  # above this, counting adds less than 3% of noise
# Of log sales. Ten times the usual month is 1.5 deviations; a longer period dilutes such a spike.
_SPIKE_VARIANCE = {"year": 0.25, "quarter": 0.8}
_SHORT_SPIKE_VARIANCE = 2.25
_SMALL_MARKET = 300  # with counts, the prior on the market's size falls away below this
_KINDS = 6  # the prior is padded to this many, to share one compilation


@dataclass(frozen=True, eq=False)
class Problem:
    """Positions count from the launch, which is `launch.lead` periods before the sales begin."""

    sales: Sales
    spec: ModelSpec
    prior: Prior
    seasons: Seasons
    launch: Launch
    drivers: tuple[Driver, ...]
    history: Period
    unit: float  # what the history's sales are divided by
    counts: bool
    shape: Shape
    graph: Network | None  # the user's own, for the simulator to check the shape against
    evidence: tuple[str, ...] = ()  # the names of what the user added to the PyMC model

    @property
    def steps(self) -> int:
        return len(self.history.kind)

    @property
    def sold(self) -> float:
        return self.sales.total + (self.spec.sold_before or 0.0)

    @property
    def period_name(self) -> str:
        return frequency_for(self.sales, self.spec)

    def periods(self, start: int, stop: int) -> pd.Index:
        return run_of(self.sales.periods, start - self.launch.lead, stop - self.launch.lead)

    def pushes(self, stop: int) -> np.ndarray:
        """The drivers' pushes from the launch on: periods x drivers x 3."""
        pushes, lead = np.zeros((stop, len(self.drivers), 3)), self.launch.lead
        for at, driver in enumerate(self.drivers):
            pushes[lead:, at] = driver.pushes(driver.values(stop - lead))
        return pushes

    def numbers(self) -> dict[str, np.ndarray]:
        """The data of the PyMC model."""
        # A lattice's curve costs as much for the padding as for the history; the others do not.
        room, growth = (32, 4) if self.shape.kind.startswith("lattice") else (512, 8)
        while room < self.steps:
            room *= growth
        spare = max(_KINDS - len(self.prior.weights), 0)
        kinds = len(self.prior.weights) + spare
        unused = np.tile(np.eye(len(NAMES)), (spare, 1, 1))
        known = np.zeros(3)
        if market := self.spec.market_size:
            known = np.array([1.0, np.log(max(market.low, self.sold)), np.log(market.high)])
        guarded = self.counts and not market
        numbers = {
            "history": padded(np.column_stack(self.history), room),
            "pushes": padded(self.pushes(self.steps), room),
            "steps": self.steps,
            "network": self.shape.numbers,
            "log_small_market": np.log(_SMALL_MARKET / self.unit) if guarded else -300.0,
            "log_unit": np.log(self.unit),
            "sold": self.sold,
            "known_market": known,
            "prior_weights": padded(self.prior.weights / self.prior.weights.sum(), kinds),
            "prior_centres": padded(self.prior.centres, kinds),
            "prior_whiteners": np.concatenate([self.prior.whiteners, unused]),
            "fixed": np.nan_to_num(self.prior.fixed, nan=-1.0),
            "r_over_q": self.prior.r_over_q,
        }
        return {name: np.asarray(value, float) for name, value in numbers.items()}


def frequency_for(sales: Sales, spec: ModelSpec) -> str:
    """The length of a period, by the dates or else by the spec."""
    return (spec.frequency or "period") if sales.frequency == "period" else sales.frequency


def pose(
    sales: Sales, spec: ModelSpec, prior: Prior | None = None, seasons: Seasons | None = None
) -> Problem:
    """Check that `sales` can be fitted, and set the problem. A saved fit brings the last two."""
    _check(sales, spec)
    frequency = frequency_for(sales, spec)
    launch = launch_of(sales, spec)
    drivers = drivers_of(sales, spec.drivers or {}) if spec.drivers else ()
    counts = _are_counts(sales.values) if spec.counts is None else spec.counts
    unit = float(np.nanmax(sales.values))
    history = _history(launch, unit, counts, spike_variance(frequency))
    if seasons is None:
        seasons = seasons_of(sales, launch, history, drivers) if spec.seasons else NO_SEASONS
    periods = run_of(sales.periods, -launch.lead, len(sales))
    history = without_seasons(history, launch.spans, periods, seasons)
    prior = prior or prior_for(spec, frequency, default_prior(frequency))
    shape, graph = shape_and_graph(spec.network)
    if drivers:
        shape.check_rates_may_change("drivers")
    return Problem(
        sales, spec, prior, seasons, launch, drivers, history, unit, counts, shape, graph
    )


def pose_before_launch(sales: Sales, spec: ModelSpec, prior: Prior | None = None) -> Problem:
    """The problem with no history. `sales` is the period before the launch, in which none sold."""
    frequency = frequency_for(sales, spec)
    prior = prior or prior_for(spec, frequency, default_prior(frequency))
    launch = Launch(-1, np.zeros(0), np.zeros(0, int), False, ())
    history = Period(*np.zeros((len(Period._fields), 0)))
    shape = shape_and_graph(spec.network)[0]
    return Problem(sales, spec, prior, NO_SEASONS, launch, (), history, 1.0, False, shape, None)


def _check(sales: Sales, spec: ModelSpec) -> None:
    figures = int(np.count_nonzero(~np.isnan(sales.values)))
    if not (sales.values > 0).any():
        raise BassfitError(
            f"{sales.source}: every figure is zero, so there is nothing to forecast from. "
            "Check that --sales names the right column."
        )
    if figures < FEWEST_VALUES:
        raise BassfitError(
            f"{sales.source}: there {'is' if figures == 1 else 'are'} only "
            f"{counted(figures, 'value')} from the first sale on, and a forecast needs at least "
            "three. Add more periods, or use shorter ones."
        )
    if spec.frequency and sales.frequency not in ("period", spec.frequency):
        raise BassfitError(
            f"{sales.source}: the frequency is given as {spec.frequency}, but the dates are by the "
            f"{sales.frequency}. Leave it out, or use --every to sum the rows into longer periods."
        )
    sold = sales.total + (spec.sold_before or 0.0)
    if spec.market_size and spec.market_size.high <= sold:
        raise BassfitError(
            f"{sales.source}: {sold:,.10g} have already sold, but the market size is given as at "
            f"most {spec.market_size.high:,.10g}. Give a larger one, in the units of the sales."
        )


def _are_counts(values: np.ndarray) -> bool:
    """Small whole numbers that have not all been rounded to tens."""
    sales = values[values > 0]
    return bool(sales.min() < _LARGEST_COUNT and not (sales % 1).any() and (sales % 10).any())


def _history(launch: Launch, unit: float, counts: bool, spike: float) -> Period:
    values, spans = launch.values, launch.spans
    positive = values > 0
    safe = np.where(positive, values, values[positive].min())
    if counts:  # the mean and variance of the log of a Poisson rate, given its count
        safe = np.maximum(safe, 0.5)
        log_sales = np.where(positive, scipy.special.digamma(safe), _LOG_EVEN_COUNT)
        own_variance = np.where(positive, scipy.special.polygamma(1, safe), 0.0)
    else:  # a zero is less than half the smallest figure
        log_sales, own_variance = np.log(np.where(positive, safe, safe / 2)), np.zeros(len(safe))
    own_variance += partial_variance(launch)

    continues = np.zeros(len(values))
    for end in np.flatnonzero(spans > 1):
        continues[max(end - spans[end] + 2, 0) : end + 1] = 1
    return Period(
        kind=np.where(positive, POSITIVE, np.where(values == 0, ZERO, MISSING)),
        # Rounded, so that a change of units gives the very same draws.
        log_sales=np.round(log_sales - np.log(unit), 7),
        continues=continues,
        noise_weight=1 / spans,
        smear=(spans - 1) / 3,
        own_variance=own_variance,
        drift_weight=drift_weights(0, len(values)),
        spike_variance=np.full(len(values), spike),
    )


def partial_variance(launch: Launch) -> np.ndarray:
    """What the launch period adds to the variance of each figure's log."""
    variance, first = np.zeros(len(launch.values)), int(np.argmax(~np.isnan(launch.values)))
    if launch.spans[first] == first + 1:
        variance[first] = PARTIAL_VARIANCE / (1 if launch.guessed else launch.spans[first] ** 2)
    return variance


def spike_variance(frequency: str) -> float:
    return _SPIKE_VARIANCE.get(frequency, _SHORT_SPIKE_VARIANCE)


def drift_weights(start: int, stop: int) -> np.ndarray:
    """The drift's variance at each age, relative to the tenth period."""
    return np.sqrt(10 / np.arange(start + 1, stop + 1))
