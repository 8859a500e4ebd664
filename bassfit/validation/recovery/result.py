"""The answers that `validate` gives."""

from typing import TYPE_CHECKING, Any

import pandas as pd

from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.trust import trust_warnings
from bassfit.results.interval import intervals_in
from bassfit.results.report import Picture, Report, Section
from bassfit.results.result import Result
from bassfit.results.table import AMOUNT, ROUGH, Column, RangeColumn, Style, Table
from bassfit.sales.series import reading_of
from bassfit.validation.recovery.checks import RECOVERED, ROUGHLY, agreement, likeness, recovery
from bassfit.validation.recovery.histories import FEWEST_PEOPLE, Histories
from bassfit.wording import amount, counted, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {"market_size": "market size", "peak_time": "peak's time", "peak_sales": "peak's height"}
_TRAITS = {
    "first_third": "share sold in the first third",
    "last_third": "share sold in the last third",
    "largest_period": "share sold in the best period",
    "jumpiness": "mean jump in log sales",
}
_FEW_REFITS = 15
_NOTABLE_BIAS, _NOTABLE_SCATTER = 0.05, 0.25


class Validation(Result):
    """A fit checked on simulated consumers.

    Attributes:
        refits: for each simulated `history` and `quantity`, the `truth`, the refit's `median` and
            80% range from `low` to `high`, and whether it `converged`.
        traits: features of the `real` sales, their `median` and 80% range in the simulated
            histories, and whether the real one is `unusual`: beyond 99% of them.
    """

    _NAME = "validation"

    def __init__(self, fit: Fit, histories: Histories, refits: pd.DataFrame) -> None:
        self.refits, self.traits = refits, likeness(histories)
        self._fit, self._histories, self._agreement = fit, histories, agreement(histories)
        self._decided_by = fit.summary()["decided_by"]
        self._table = recovery(refits, self._decided_by)

    def summary(self) -> pd.DataFrame:
        """Give the verdict on each quantity.

        Returns:
            `to_frame`, with `quantity` as the index.
        """
        return self._table.copy()

    def to_frame(self) -> pd.DataFrame:
        """List how well each quantity was recovered.

        Returns:
            One row for each `quantity`. `recovered` is "yes", "roughly", "no" or "given". Four
            refits in five had their median `within_factor` of the truth, and `median_ratio` is
            typical of median / truth. `coverage` is the share of 80% ranges that held the truth;
            too few for chance is `overconfident`.
        """
        return self._table.reset_index()

    @property
    def sentence(self) -> str:
        """What can be recovered from this much data."""
        problem, verdicts = solution_of(self._fit).problem, self._table["recovered"]
        endings = {
            "yes": "can be recovered",
            "roughly": "can be recovered roughly",
            "no": "cannot be recovered",
        }
        parts = [
            f"{_listed(verdicts.index[verdicts == verdict])} {ending}"
            for verdict, ending in endings.items()
            if (verdicts == verdict).any()
        ]
        length = counted(len(problem.sales), problem.period_name)
        return f"From {length} of sales like these, {'; '.join(parts)}."

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw how far each refit's median is from its truth.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.validation import plot_recovery

        groups, verdicts = self.refits.groupby("quantity"), self._table["recovered"]
        ratios = {
            f"{_LABELS.get(name, name)}: {verdict}": (rows["median"] / rows["truth"]).to_numpy()
            for name, verdict in verdicts[verdicts != "given"].items()
            for rows in [groups.get_group(name)]
        }
        return plot_recovery(ratios, (RECOVERED, ROUGHLY), ax)

    def plot_sales(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the real sales, the simulated histories, and the consumers beside the equation.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.validation import plot_histories

        histories, lead = self._histories, solution_of(self._fit).problem.launch.lead
        first = {"equation": histories.curve * histories.people}
        if self._agreement:
            first["consumers"] = histories.consumers.adoptions
        means = {name: x[lead:].mean(axis=1) / histories.per_unit for name, x in first.items()}
        return plot_histories(histories.problem.sales, histories.figures[lead:], means, ax)

    def _report(self) -> Report:
        sales = self._fit.sales
        return Report(f"Validation of {sales.name}", reading_of(sales), [self._section()])

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"validation.csv": self.to_frame()}

    def _facts(self) -> dict[str, Any]:
        return {
            "sentence": self.sentence,
            "quantities": self.to_frame().to_dict("records"),
            "traits": self.traits.reset_index().to_dict("records"),
        }

    def _section(self) -> Section:
        count = self.refits["history"].nunique()
        return Section(
            "A check on simulated consumers",
            [self.sentence],
            points=[self._against_equation(), *self._remarks(count)],
            tables=[self._recovery_table(count), self._trait_table()],
            figures=[
                Picture(
                    "Each dot is the fit of one simulated history, against its truth.", self.plot
                ),
                Picture("The real sales among the simulated ones.", self.plot_sales),
            ],
            notes=[
                f"{count} histories were simulated from the fit, with the real one's length, gaps, "
                'seasons, noise and drift, and fitted again. "Yes" means that four refits in five '
                f'came within a factor of {RECOVERED:g} of the truth, and "roughly" within '
                f"{ROUGHLY:g}. All this takes the model as true; a backtest does not.",
                f"{self._histories.consumers.how} {self._scale()}",
            ],
            warnings=self._warnings(),
        )

    def _against_equation(self) -> str:
        if not self._agreement:
            return "The equation was not checked against consumers; the last note says why."
        bias, error, scatter = self._agreement
        differs = abs(bias) > max(_NOTABLE_BIAS, 3 * error)
        sentence = (
            f"Simulated consumers {'depart from' if differs else 'agree with'} the equation: on "
            f"average their adoptions differ by {bias:+.1%} (± {max(error, 0.001):.1%}), and "
            f"four runs in five are within {max(scatter, 0.001):.1%}."
        )
        if scatter > _NOTABLE_SCATTER:
            sentence += (
                " So luck among the first few adopters matters. The fit takes it as noise or drift."
            )
        return sentence

    def _warnings(self) -> list[str]:
        found, table = trust_warnings(self._fit.convergence), self._table
        if unusual := [f"the {_TRAITS[x]}" for x in self.traits.index[self.traits["unusual"]]]:
            found.append(
                f"the real sales are unlike the simulated ones in {listed(unusual)}. The model "
                "misses something in them, so the verdicts may flatter."
            )
        if table["overconfident"].any():
            found.append(
                f"the 80% ranges for {_listed(table.index[table['overconfident']])} held the truth "
                "too seldom. Take the fit's ranges as too narrow."
            )
        return found

    def _remarks(self, count: int) -> list[str]:
        table, said = self._table, []
        if not self.traits["unusual"].any():
            said.append("The real sales look like the simulated ones.")
        by_prior = (table["recovered"] == "no") & (table["within_factor"] <= ROUGHLY)
        if by_prior.any():
            said.append(
                f"The refits come close to {_listed(table.index[by_prior])}, but there the prior "
                "decides more than the sales do."
            )
        if unsettled := self.refits.loc[~self.refits["converged"], "history"].nunique():
            said.append(f"In {unsettled} of the {count} refits the chains did not agree.")
        if count < _FEW_REFITS:
            said.append(f"With only {count} refits the verdicts are rough. --refits adds more.")
        return said

    def _scale(self) -> str:
        if (per_unit := self._histories.per_unit) == 1:
            return "One unit of sales is one consumer."
        return (
            f"The sales are not counts, so one unit is taken as {amount(per_unit)} consumers, "
            f"which makes the smallest figure {FEWEST_PEOPLE:,}."
        )

    def _recovery_table(self, count: int) -> Table:
        table = self._table
        held = Style(lambda share: f"{round(share * count)} of {count}", "0%")
        return Table(
            [
                Column("quantity", [_LABELS.get(name, name) for name in table.index]),
                Column("recovered", table["recovered"]),
                Column("within a factor of", table["within_factor"], AMOUNT),
                Column("80% range held the truth", table["coverage"], held),
            ]
        )

    def _trait_table(self) -> Table:
        return Table(
            [
                Column("trait", [_TRAITS[name] for name in self.traits.index]),
                Column("real", self.traits["real"], ROUGH),
                RangeColumn("simulated, 80% range", intervals_in(self.traits), ROUGH),
            ]
        )


def _listed(names: pd.Index) -> str:
    words = [x if x in ("p", "q", "r") else f"the {_LABELS.get(x, x)}" for x in names]
    return listed(words, most=len(words))
