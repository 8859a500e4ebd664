"""The answers that `network_corrections` gives."""

import warnings
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.fitting.forecast import Forecast, future_of
from bassfit.fitting.networks.words import network_notes
from bassfit.fitting.result import Fit, solution_of
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.rises import log_shares, rises_of_draws
from bassfit.results.report import Picture, Report, Section
from bassfit.results.result import Result
from bassfit.sales.series import reading_of
from bassfit.validation.networks import text
from bassfit.validation.networks.comparison import SAME_SALES, Comparison

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class NetworkCorrections(Result):
    """A fit compared across networks.

    Attributes:
        fits: the fit on each network by its name, starting with the one that was given.
        weights: each network's chance given the sales, if all were equally likely before.
    """

    _NAME = "networks"

    def __init__(
        self,
        fits: dict[str, Fit],
        forecasts: dict[str, Forecast],
        comparison: Comparison,
        shapes: dict[str, Shape],
    ) -> None:
        self.fits, self.weights, self._forecasts = fits, comparison.weights, forecasts
        self._found, self._shapes, self._horizon = comparison, shapes, comparison.horizon
        self._base, self._first = next(iter(fits.items()))

    @property
    def sentence(self) -> str:
        """Whether the forecast, the peak and the plan's gain would change, and what to do."""
        return text.verdict(self._found)[0]

    def summary(self) -> pd.DataFrame:
        """Compare the networks, with the same sales fitted on each.

        Returns:
            By `network` and `quantity`: the `median`, and the 80% range from `low` to `high`.
        """
        frame = self.to_frame().set_index(["question", "network", "quantity"])
        return frame.xs(SAME_SALES)

    def to_frame(self) -> pd.DataFrame:
        """List every figure of the comparison.

        Returns:
            The median and 80% range of each quantity, by question and network. With the "same
            rates": `peak_delay` in periods, and `peak_change` and `adopters_change` (by the
            horizon) as shares, so that -0.4 is 40% fewer. With the "same sales": `p`, `q`, `r`,
            `market_size`, `peak_time` and `peak_sales`, and over the horizon `forecast_total` and
            the plan's `extra_sales`.
        """
        return self._found.to_frame()

    def forecast(self, horizon: int | None = None, plan: Any = None) -> Forecast:
        """Average the forecast over the networks.

        Args:
            horizon: how many periods ahead; by default those that were compared.
            plan: as for `Fit.forecast`.

        Returns:
            A forecast to which each network gives its weight's share of the draws.
        """
        forecasts = self._forecasts
        if horizon is not None or plan is not None:
            horizon = self._horizon if horizon is None else horizon
            forecasts = {name: fit.forecast(horizon, plan) for name, fit in self.fits.items()}
        count = len(forecasts[self._base].draws)
        shares = np.diff(np.round(count * self.weights.cumsum()), prepend=0).astype(int)
        draws = [
            future_of(one).resampled(share).draws
            for one, share in zip(forecasts.values(), shares, strict=True)
        ]
        return Forecast(self._found.problem, np.vstack(draws))

    @cached_property
    def scores(self) -> pd.DataFrame:
        """By network, less the first's: the leave-one-out log `score` and the `log_evidence`.

        Also the score's `standard_error`, the `doubtful_periods` whose Pareto k is too high to rely
        on, the network's `weight`, and whether its fit `converged`.
        """
        import arviz  # slow to import, and the report does not need it

        fits, evidence = self.fits, self._found.log_evidence
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Estimated shape parameter")  # the result says it
            loos = {name: arviz.loo(x.idata, pointwise=True, reff=1.0) for name, x in fits.items()}
        compared = arviz.compare(loos, "pseudo-bma", reference=self._base, round_to="none")
        scores = compared.loc[list(fits), ["elpd_diff", "dse"]].rename_axis("network")
        return scores.set_axis(["score", "standard_error"], axis=1).assign(
            converged=[fit.convergence.converged for fit in fits.values()],
            doubtful_periods=[int((loo.pareto_k > loo.good_k).sum()) for loo in loos.values()],
            log_evidence=evidence - evidence[self._base],
            weight=self.weights,
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each network's forecast from the same sales.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.networks import plot_forecasts

        frames = {name: forecast.to_frame() for name, forecast in self._forecasts.items()}
        return plot_forecasts(self._first.sales, self._forecasts[self._base].periods, frames, ax)

    def plot_curves(self, ax: "Axes | None" = None) -> "Axes":
        """Draw each network's first purchases at the same rates, the fit's medians.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.networks import plot_curves

        problem = solution_of(self._first).problem
        rates = np.median(solution_of(self._first).draws.rates, axis=0, keepdims=True)
        design = np.zeros((2 * (problem.steps + self._horizon), 0, 3))
        curves = {
            name: np.exp(log_shares(rises_of_draws(shape, rates, np.zeros((1, 0)), design)))[:, 0]
            for name, shape in self._shapes.items()
        }
        return plot_curves(problem.periods(0, len(design)), curves, problem.period_name, ax)

    def _report(self) -> Report:
        sales = self._first.sales
        return Report(f"Networks and {sales.name}", reading_of(sales), [self._section()])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {
            "networks.csv": self.to_frame(),
            "averaged_forecast.csv": self.forecast().to_frame(),
        }

    def _facts(self) -> dict[str, Any]:
        return {
            "sentence": self.sentence,
            "estimates": self.to_frame().to_dict("records"),
            "weights": self.weights.to_dict(),
            "averaged_forecast": self.forecast().to_frame().to_dict("records"),
        }

    def _section(self) -> Section:
        doubts = [
            f"the fit on the {name} did not converge."
            for name, fit in self.fits.items()
            if not fit.convergence.converged
        ]
        curves = [x for fit in self.fits.values() for x in network_notes(solution_of(fit).problem)]
        return Section(
            "What a network would change",
            text.verdict(self._found),
            text.points(self._found, future_of(self.forecast()).total),
            text.tables(self._found),
            [
                Picture("The same sales fitted on each network: the median forecasts.", self.plot),
                Picture(
                    "Why each needs its own rates: yours, unchanged, on each.", self.plot_curves
                ),
            ],
            [*text.notes(self._found), *curves],
            [*doubts, *self._found.plan_warnings],
        )
