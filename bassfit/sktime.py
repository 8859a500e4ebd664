"""bassfit as a forecaster for sktime. It needs the extra `sktime`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.fit import fit
from bassfit.periods.calendar import labels, run_of
from bassfit.periods.label import FIRST_YEAR, LAST_YEAR
from bassfit.results.quantiles import points_of, quantiles
from bassfit.sales.reader import read_sales
from bassfit.sales.series import Sales

try:
    from sktime.forecasting.base import BaseForecaster, ForecastingHorizon
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "bassfit.sktime needs sktime. In bassfit's folder, run: pip install '.[sktime]'"
    ) from missing

__all__ = ["BassSIRForecaster"]

_BY_MONTHS = {1: "M", 3: "Q", 12: "Y"}


class BassSIRForecaster(BaseForecaster):
    """Forecast a new product's sales with `bassfit.fit`.

    `y` holds the sales in each period, from the launch on. Where its index is of days, weeks,
    months, quarters or years, the model gets those dates, and so finds seasons and holidays. Each
    column of `X` is a driver. `predict` gives `sales_point`, the figure to plan on.

    `update` fits the longer history again. With `update_params=False` it forecasts the later
    periods from the fit that it has.

    Args:
        like: the kind of launch, as in `ModelSpec`.
        drivers: what the columns of `X` move: "p", "q", "both" or "sales". A dict gives that for
            each column, and leaves out the columns that it does not name.
        settings: any other keywords of `bassfit.fit`, such as `{"holidays": "DE"}`.
        seed: the same data and seed give the same forecast.

    Attributes:
        fit_: the `Fit`, with its summary, plans and orders.

    Example:
        >>> import pandas as pd
        >>> from bassfit.sktime import BassSIRForecaster
        >>> y = pd.Series([30, 50, 90, 160], pd.period_range("2024-01", periods=4, freq="M"))
        >>> BassSIRForecaster().fit(y).predict_interval([1, 2], coverage=0.8).shape
        (2, 2)
    """

    _tags: ClassVar[dict[str, Any]] = {
        "authors": "bassfit developers",
        "maintainers": "bassfit developers",
        "capability:categorical_in_X": False,
        "capability:insample": False,
        "capability:missing_values": True,
        "capability:pred_int": True,
        "capability:pred_int:insample": False,
        "capability:update": True,
        "requires-fh-in-fit": False,
        "X-y-must-have-same-index": False,
    }

    def __init__(
        self,
        like: str | None = None,
        drivers: str | Mapping[Any, str] = "both",
        settings: Mapping[str, Any] | None = None,
        seed: int = 0,
    ) -> None:
        self.like = like
        self.drivers = drivers
        self.settings = settings
        self.seed = seed
        super().__init__()

    @classmethod
    def get_test_params(cls, parameter_set: str = "default") -> list[dict[str, Any]]:
        """Give the arguments with which sktime's checks build it."""
        return [{}, {"like": "product", "drivers": "sales", "settings": {"seasons": False}}]

    def _fit(self, y: pd.Series, X: pd.DataFrame | None, fh: ForecastingHorizon | None) -> Self:
        self._sold, self._drivers = y, X
        return self._refit()

    def _update(
        self, y: pd.Series, X: pd.DataFrame | None = None, update_params: bool = True
    ) -> Self:
        self._sold, self._drivers = y.combine_first(self._sold), self._known_drivers(X)
        return self._refit() if update_params else self

    def _predict(self, fh: ForecastingHorizon, X: pd.DataFrame | None) -> pd.Series:
        draws, columns = self._draws(fh, X)
        index = fh.to_absolute_index(self.cutoff)
        return pd.Series(points_of(draws)[columns], index, name=self._sold.name)

    def _predict_quantiles(
        self, fh: ForecastingHorizon, X: pd.DataFrame | None, alpha: Sequence[float]
    ) -> pd.DataFrame:
        draws, columns = self._draws(fh, X)
        found = quantiles(draws[:, columns], [100 * level for level in alpha])
        names = pd.MultiIndex.from_product([self._get_varnames(), alpha])
        return pd.DataFrame(found.T, fh.to_absolute_index(self.cutoff), names)

    def _refit(self) -> Self:
        self._dates = self._sold.index
        self._calendar = _calendar_of(self._dates)
        sales, settings = self._sales(), dict(self.settings or {})
        if self.like:
            settings["like"] = self.like
        if targets := self._targets():
            known = self._driver_values(None).reindex(self._positions(sales.periods))
            sales = replace(sales, drivers=known.set_axis(sales.periods))
            settings["drivers"] = targets
        self.fit_ = fit(sales, self.seed, **settings)
        return self

    def _sales(self) -> Sales:
        """Read `y` as numbered periods, so that nothing is guessed from its dates, and date it."""
        sold = self._sold.set_axis(self._steps(self._dates) + 1).astype(float)
        sales = read_sales(sold, cumulative=False, missing="gap")
        periods = run_of(self._calendar, sales.periods[0] - 1, sales.periods[-1])
        return replace(sales, periods=periods, reading={})

    def _draws(
        self, fh: ForecastingHorizon, X: pd.DataFrame | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return draws x periods from the fit's last figure on, and the columns that `fh` names."""
        periods = self.fit_.sales.periods
        first = self._positions(periods)[-1] + 1
        columns = self._steps(self.cutoff)[0] + fh.to_relative(self.cutoff).to_numpy() - first
        if columns.min() < 0:
            raise BassfitError(
                f"fh asks for a period up to {labels(periods[-1:])[0]}, which has been fitted. "
                "Ask for later ones, or fit a shorter y."
            )
        horizon, plan = int(columns.max()) + 1, []
        if self._targets():
            values = self._driver_values(X).reindex(range(first, first + horizon))
            future = labels(run_of(periods, len(periods), len(periods) + horizon))
            for start, (_, row) in zip(future, values.iterrows(), strict=True):
                if given := row.dropna().to_dict():
                    plan.append({"set": given, "start": start, "periods": 1})
        return self.fit_.forecast(horizon, plan).draws, columns

    def _targets(self) -> dict[str, str]:
        if self._drivers is None:
            return {}
        if isinstance(self.drivers, str):
            return {str(name): self.drivers for name in self._drivers}
        if absent := [name for name in self.drivers if name not in self._drivers]:
            raise BassfitError(f"drivers names {absent}, but X has only {list(self._drivers)}.")
        return {str(name): target for name, target in self.drivers.items()}

    def _known_drivers(self, X: pd.DataFrame | None) -> pd.DataFrame | None:
        if X is None or self._drivers is None:
            return self._drivers
        return X.combine_first(self._drivers)

    def _driver_values(self, X: pd.DataFrame | None) -> pd.DataFrame:
        """Return the drivers so far and those of `X`, by their steps from the start of `y`."""
        known = self._known_drivers(X)
        assert known is not None
        named = known.rename(columns=str)[list(self._targets())].astype(float)
        return named.set_axis(self._steps(known.index))

    def _steps(self, index: pd.Index) -> np.ndarray:
        """Count the periods from the start of `y` to each of sktime's dates."""
        if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
            return np.asarray(index - self._dates[0])
        if isinstance(self._calendar, pd.PeriodIndex):
            return self._positions(_first_days(index).to_period(self._calendar.freq))
        # Hours, fortnights or business days: sktime knows their frequency.
        dates = ForecastingHorizon(index.insert(0, self._dates[0]).unique(), is_relative=False)
        steps = pd.Series(dates.to_relative(self.cutoff).to_numpy(), dates.to_pandas())
        return (steps[index] - steps[self._dates[0]]).to_numpy()

    def _positions(self, periods: pd.Index) -> np.ndarray:
        """Count the periods from the start of `y` to each of bassfit's."""
        if isinstance(periods, pd.PeriodIndex):
            return periods.asi8 - self._calendar[0].ordinal
        return np.asarray(periods - self._calendar[0])


def _calendar_of(index: pd.Index) -> pd.Index:
    """Return the first period of an index as bassfit names it; the number 1 if it cannot."""
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if index[0] >= FIRST_YEAR and index[-1] <= LAST_YEAR:
            return pd.period_range(str(index[0]), periods=1, freq="Y")
        return pd.RangeIndex(1, 2)
    days = _first_days(index)
    if len(days) == 1 and index.freq is not None:
        days = days.append(_first_days(index.shift(1)))
    step = (days[1:] - days[:-1]).min() / pd.Timedelta(days=1) if len(days) > 1 else 0
    by_months = days.day.nunique() == 1 or days.is_month_end.all()
    if step == 1 and not (index.freqstr or "").startswith(("B", "C")):  # not business days
        return days[:1].to_period("D")
    if step == 7:
        return days[:1].to_period(f"W-{(days[0] - pd.Timedelta(days=1)).day_name()[:3].upper()}")
    if by_months and (code := _BY_MONTHS.get(round(step / 30.4))):
        return days[:1].to_period(code)
    return pd.RangeIndex(1, 2)


def _first_days(index: pd.DatetimeIndex | pd.PeriodIndex) -> pd.DatetimeIndex:
    return index.start_time if isinstance(index, pd.PeriodIndex) else index.tz_localize(None)
