"""The answers that `network_corrections` gives."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.sentences import network_notes
from bassfit.inference.model.network.shape import Shape
from bassfit.inference.model.rises import log_shares, rises_of_draws
from bassfit.section import Presented, Section
from bassfit.wording import amount, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SAME_RATES, SAME_SALES = "same rates", "same sales"
_LEAST_GAP = 4  # a smaller difference in score means little, whatever its standard error


class NetworkCorrections(Presented):
    """A fit compared across networks.

    Attributes:
        fits: the fit on each network by its name, starting with the one that was given.
        scores: each fit's leave-one-out log score less the first's, with its standard error.
    """

    def __init__(
        self,
        fits: dict[str, Fit],
        frame: pd.DataFrame,
        scores: pd.DataFrame,
        shapes: dict[str, Shape],
        horizon: int,
    ) -> None:
        self.fits, self.scores = fits, scores
        self._frame, self._shapes, self._horizon = frame, shapes, horizon
        self._base, self._first = next(iter(fits.items()))

    def to_frame(self) -> pd.DataFrame:
        """The median and 80% range of each quantity, by question and network.

        With the "same rates": `peak_delay` in periods, and `peak_change` and `adopters_change` (by
        the horizon) as shares, so that -0.4 is 40% fewer. With the "same sales": `p`, `q`, `r`,
        `market_size`, and `forecast_total` over the horizon.
        """
        return self._frame.copy()

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """With the same sales: each network's forecast."""
        from bassfit.plots.networks import plot_forecasts

        forecasts = {name: fit.forecast(self._horizon) for name, fit in self.fits.items()}
        frames = {name: forecast.to_frame() for name, forecast in forecasts.items()}
        return plot_forecasts(self._first.sales, forecasts[self._base].periods, frames, ax)

    def plot_curves(self, ax: "Axes | None" = None) -> "Axes":
        """With the same rates, the fit's medians: each network's first purchases."""
        from bassfit.plots.networks import plot_curves

        problem = solution_of(self._first).problem
        rates = np.median(solution_of(self._first).draws.rates, axis=0, keepdims=True)
        pushes = np.zeros((2 * (problem.steps + self._horizon), 0, 3))
        curves = {
            name: np.exp(log_shares(rises_of_draws(shape, rates, np.zeros((1, 0)), pushes)))[:, 0]
            for name, shape in self._shapes.items()
        }
        return plot_curves(problem.periods(0, len(pushes)), curves, problem.period_name, ax)

    def _section(self) -> Section:
        name = solution_of(self._first).problem.period_name
        span = counted(self._horizon, name)
        same_rates = self._table(
            SAME_RATES,
            {
                "peak_delay": f"peak later by, {name}s",
                "peak_change": "peak's height",
                "adopters_change": f"all adopters, {span} on",
            },
        )
        rates = self._table(SAME_SALES, {rate: rate for rate in "pqr"})
        totals = self._table(
            SAME_SALES, {"market_size": "market size", "forecast_total": f"sales in {span}"}
        )
        totals["score"] = [
            f"{score:+z.1f} ± {error:.1f}" if network != self._base else ""
            for network, score, error, *_ in self.scores.itertuples()
        ]
        notes = [
            f"Each cell is a median and its 80% range. The score is the leave-one-out log score, "
            f"less that of the {self._base}, with its standard error; higher is better.",
            "On a sparse network word of mouth can die out locally. The peak may then come sooner, "
            "because there is hardly a wave at all.",
            *(
                note
                for fit in self.fits.values()
                for note in network_notes(solution_of(fit).problem)
            ),
            *(
                f"WARNING: the fit on the {network} did not converge."
                for network in self.scores.index[~self.scores["converged"]]
            ),
        ]
        if doubtful := self.scores["doubtful_periods"].max():
            notes.append(
                f"The scores are rough: up to {counted(doubtful, 'period')} sway a fit too much to "
                "be left out reliably (high Pareto k)."
            )
        return Section(
            "What a network would change",
            [
                f"The first table keeps p, q and r as they were fitted on the {self._base}, and "
                "changes the network. The others keep the sales, and fit them on each network.",
                self._verdict(),
            ],
            tables=[same_rates, rates, totals],
            figures=[
                ("The same rates: first purchases on each network.", self.plot_curves),
                ("The same sales: each network's median forecast.", self.plot),
            ],
            notes=notes,
        )

    def _verdict(self) -> str:
        scores = self.scores
        clear = scores["score"].abs() > np.maximum(2 * scores["standard_error"], _LEAST_GAP)
        if not clear.any():
            return "The sales cannot tell these networks apart: all predict them about as well."
        sides = (("better", scores["score"] > 0), ("worse", scores["score"] < 0))
        parts = [
            f"clearly {word} by the {' and the '.join(scores.index[clear & side])}"
            for word, side in sides
            if (clear & side).any()
        ]
        return (
            f"The sales can tell some networks apart. Compared with the {self._base}, they are "
            f"predicted {', and '.join(parts)}."
        )

    def _table(self, question: str, headings: dict[str, str]) -> pd.DataFrame:
        rows = self._frame[self._frame["question"] == question]
        table = {question: rows["network"].unique()}
        for quantity, heading in headings.items():
            show = "{:+z.0%}".format if quantity.endswith("change") else _short
            table[heading] = [
                f"{show(row.median)} ({show(row.low)} to {show(row.high)})"
                for row in rows[rows["quantity"] == quantity].itertuples()
            ]
        return pd.DataFrame(table)


def _short(value: float) -> str:
    return f"{value:.0e}".replace("e-0", "e-") if 0 < abs(value) < 1e-3 else amount(value, 2)
