"""The answers that `validate` gives."""

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from bassfit.fitting.result import Fit, solution_of
from bassfit.fitting.text.trust import trust_sentence
from bassfit.section import Presented, Section
from bassfit.validation.recovery.checks import RECOVERED, ROUGHLY, agreement, likeness, recovery
from bassfit.validation.recovery.histories import FEWEST_PEOPLE, Histories
from bassfit.wording import amount, counted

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


class Validation(Presented):
    """A fit checked on simulated consumers.

    Attributes:
        refits: for each simulated `history` and `quantity`, the `truth`, the refit's `median` and
            80% range from `low` to `high`, and whether it `converged`.
        traits: features of the `real` sales, their `median` and 80% range in the simulated
            histories, and whether the real one is `unusual`: beyond 99% of them.
    """

    def __init__(self, fit: Fit, histories: Histories, refits: pd.DataFrame) -> None:
        self.refits, self.traits = refits, likeness(histories)
        self._fit, self._histories, self._agreement = fit, histories, agreement(histories)
        self._decided_by = fit.summary()["decided_by"]
        self._table = recovery(refits, self._decided_by)

    def to_frame(self) -> pd.DataFrame:
        """One row for each `quantity`.

        `recovered` is "yes", "roughly", "no" or "given". Four refits in five had their median
        `within_factor` of the truth, and `median_ratio` is typical of median / truth. `coverage`
        is the share of 80% ranges that held the truth; too few for chance is `overconfident`.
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
        """How far each refit's median is from its truth."""
        from bassfit.plots.validation import plot_recovery

        groups, verdicts = self.refits.groupby("quantity"), self._table["recovered"]
        ratios = {
            f"{_LABELS.get(name, name)}: {verdict}": (rows["median"] / rows["truth"]).to_numpy()
            for name, verdict in verdicts[verdicts != "given"].items()
            for rows in [groups.get_group(name)]
        }
        return plot_recovery(ratios, (RECOVERED, ROUGHLY), ax)

    def plot_sales(self, ax: "Axes | None" = None) -> "Axes":
        """The real sales, the simulated histories, and the consumers beside the equation."""
        from bassfit.plots.validation import plot_histories

        histories, lead = self._histories, solution_of(self._fit).problem.launch.lead
        first = {"equation": histories.curve * histories.people}
        if self._agreement:
            first["consumers"] = histories.consumers.adoptions
        means = {name: x[lead:].mean(axis=1) / histories.per_unit for name, x in first.items()}
        return plot_histories(histories.problem.sales, histories.figures[lead:], means, ax)

    def _section(self) -> Section:
        count = self.refits["history"].nunique()
        return Section(
            "A check on simulated consumers",
            [self.sentence],
            points=[self._against_equation(), self._against_sales(), *self._cautions(count)],
            tables=[self._recovery_table(count), self._trait_table()],
            figures=[
                ("Each dot is the fit of one simulated history, against its truth.", self.plot),
                ("The real sales among the simulated ones.", self.plot_sales),
            ],
            notes=[
                f"{count} histories were simulated from the fit, with the real one's length, gaps, "
                'seasons, noise and drift, and fitted again. "Yes" means that four refits in five '
                f'came within a factor of {RECOVERED:g} of the truth, and "roughly" within '
                f"{ROUGHLY:g}. All this takes the model as true; a backtest does not.",
                f"{self._histories.consumers.how} {self._scale()}",
            ],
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

    def _against_sales(self) -> str:
        unusual = [f"the {_TRAITS[name]}" for name in self.traits.index[self.traits["unusual"]]]
        if not unusual:
            return "The real sales look like the simulated ones."
        return (
            f"WARNING: the real sales are unlike the simulated ones in {_joined(unusual)}. The "
            "model misses something in them, so the verdicts may flatter."
        )

    def _cautions(self, count: int) -> list[str]:
        table, cautions = self._table, []
        by_prior = (table["recovered"] == "no") & (table["within_factor"] <= ROUGHLY)
        if by_prior.any():
            cautions.append(
                f"The refits come close to {_listed(table.index[by_prior])}, but there the prior "
                "decides more than the sales do."
            )
        if table["overconfident"].any():
            cautions.append(
                f"WARNING: the 80% ranges for {_listed(table.index[table['overconfident']])} held "
                "the truth too seldom. Take the fit's ranges as too narrow."
            )
        if unsettled := self.refits.loc[~self.refits["converged"], "history"].nunique():
            cautions.append(f"In {unsettled} of the {count} refits the chains did not agree.")
        if count < _FEW_REFITS:
            cautions.append(f"With only {count} refits the verdicts are rough. --refits adds more.")
        if not self._fit.convergence.converged:
            cautions.append(trust_sentence(self._fit.convergence))
        return cautions

    def _scale(self) -> str:
        if (per_unit := self._histories.per_unit) == 1:
            return "One unit of sales is one consumer."
        return (
            f"The sales are not counts, so one unit is taken as {amount(per_unit)} consumers, "
            f"which makes the smallest figure {FEWEST_PEOPLE:,}."
        )

    def _recovery_table(self, count: int) -> pd.DataFrame:
        def shown(row: pd.Series) -> tuple[str, ...]:
            if np.isnan(row["coverage"]):
                return "", ""
            return amount(row["within_factor"]), f"{round(row['coverage'] * count)} of {count}"

        rows = [
            (_LABELS.get(name, name), row["recovered"], *shown(row))
            for name, row in self._table.iterrows()
        ]
        columns = ["quantity", "recovered", "within a factor of", "80% range held the truth"]
        return pd.DataFrame(rows, columns=columns)

    def _trait_table(self) -> pd.DataFrame:
        rows = [
            (_TRAITS[name], amount(real, 2), f"{amount(low, 2)} to {amount(high, 2)}")
            for name, real, _, low, high, _ in self.traits.itertuples()
        ]
        return pd.DataFrame(rows, columns=["trait", "real", "simulated, 80% range"])


def _listed(names: pd.Index) -> str:
    return _joined([x if x in ("p", "q", "r") else f"the {_LABELS.get(x, x)}" for x in names])


def _joined(words: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))
