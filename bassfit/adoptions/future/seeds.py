"""Whom to give the product to, and what that gains."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.adoptions.future.present import Present
from bassfit.adoptions.future.runs import chances, checked_runs, play
from bassfit.adoptions.people import LARGEST_COMPLETE, Directory, as_graph, check_size, index_of
from bassfit.checks import checked_seed, whole_number
from bassfit.errors import BassfitError
from bassfit.networks.graphs import Complete
from bassfit.networks.names import as_network
from bassfit.progress import progress
from bassfit.results.interval import Interval, intervals_in
from bassfit.results.report import Picture, Section
from bassfit.results.result import Result
from bassfit.results.table import SHARE, WHOLE, Column, RangeColumn, Style, Table
from bassfit.simulation.rates import checked_duration, checked_rate
from bassfit.wording import amount, counted, printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WAYS = {"chosen": "these people", "degree": "the best connected", "random": "people at random"}
_CLEAR = 2.5  # standard errors


def seeds(
    network: Any,
    count: int,
    horizon: float,
    *,
    p: float,
    q: float,
    r: float,
    first_adopters: Iterable[Hashable] = (),
    runs: int | None = None,
    seed: int = 0,
) -> "Seeds":
    """Choose the people whose free product brings the most adoptions, at given rates.

    Args:
        network: anything that `simulate` takes.
        count: how many to choose.
        horizon: the time up to which adoptions count.
        p: the rate of adopting on one's own.
        q: the rate of adopting through contagious neighbours.
        r: the rate at which adopters stop being contagious.
        first_adopters: those who have adopted already, and are contagious.
        runs: how many fresh runs judge the choice; by default 400 to 4,000, by the network's size.
        seed: the same input and seed give the same result.

    Returns:
        The people, and what they gain.

    Example:
        >>> import bassfit, networkx
        >>> bassfit.seeds(networkx.star_graph(9), 1, 12, p=0.01, q=0.3, r=0.1).nodes
        [0]
    """
    rates = np.array([[checked_rate("p", p), checked_rate("q", q), checked_rate("r", r)]])
    horizon, seed = checked_duration("horizon", horizon), checked_seed(seed)
    network = as_network(network)
    if isinstance(network, Complete) and network.size > LARGEST_COMPLETE:
        raise BassfitError(
            f"Everyone is alike on the {network!r}, so any seeds are as good as any others. "
            "To see what they bring, simulate it with and without first adopters."
        )
    check_size(network)
    adopted = Directory(network).mask(first_adopters)
    present = Present(as_graph(network), adopted, rates, np.ones((1, adopted.sum()), bool))
    when = "in the end" if horizon == np.inf else f"by t = {horizon:g}"
    return Seeds(present, count, horizon, runs, seed, when, notes=getattr(network, "notes", ()))


def checked_count(count: Any, remaining: int) -> int:
    count = whole_number("The count of seeds", count)
    if count > remaining:
        raise BassfitError(
            f"Cannot choose {counted(count, 'seed')}: the number who have not adopted is "
            f"{remaining:,}. Ask for no more than that."
        )
    return count


class Seeds(Result):
    """Whom to give the product to now, beside two simpler ways of choosing.

    Attributes:
        nodes: the chosen people's labels, the most useful first.
        draws: a table of the extra adoptions in each run, for each way of choosing.
    """

    def __init__(
        self,
        present: Present,
        count: Any,
        horizon: float,
        runs: Any,
        seed: int,
        when: str,
        cautions: Sequence[str] = (),
        notes: Sequence[str] = (),
    ) -> None:
        from bassfit.adoptions.future.choice import best_seeds

        remaining, rng = present.remaining, np.random.default_rng(seed)
        count, runs = checked_count(count, len(remaining)), checked_runs(runs, present, len(_WAYS))
        self._when, self._cautions, self._notes = when, cautions, notes
        with progress("Choosing"):
            chosen = best_seeds(present, count, horizon, rng)
        shuffled, audiences = rng.permutation(remaining), present.audiences
        connected = shuffled[np.argsort(-audiences[shuffled], kind="stable")[:count]]
        gifts: dict[str, Callable[[], np.ndarray]] = {
            "chosen": lambda: chosen,
            "degree": lambda: connected,
            "random": lambda: rng.choice(remaining, count, replace=False),
        }

        # These runs come from another generator than the choice did, so they cannot flatter it.
        with progress("Judging the choice", runs * (1 + len(gifts))) as advance:
            without, totals = [], np.zeros((2, count))
            for times, hazards in play(present, horizon, runs, seed, advance):
                without.append(np.isfinite(times).sum(1))
                totals += np.isfinite(times[:, chosen]).sum(0), hazards[:, chosen].sum(0, float)
            adopters = {
                way: np.concatenate(
                    [
                        np.isfinite(x.times).sum(1)
                        for x in play(present, horizon, runs, seed, advance, to)
                    ]
                )
                for way, to in gifts.items()
            }
        self.draws = pd.DataFrame(adopters).sub(np.concatenate(without), axis=0)
        self._anyway = float(np.concatenate(without).mean() - present.adopted.sum())
        self._people = pd.DataFrame(
            {"audience": audiences[chosen], "chance": chances(*totals / runs)},
            index_of(present.graph, chosen),
        )
        self.nodes = [present.graph.nodes[number] for number in chosen]

    def to_frame(self) -> pd.DataFrame:
        """List the chosen people.

        Returns:
            By seed: their links to people who have not adopted, and their chance with no gift.
        """
        return self._people.copy()

    def summary(self) -> pd.DataFrame:
        """Compare the ways of choosing.

        Returns:
            The `extra` adoptions to expect, the seeds' own included, for each way of choosing.
            `error` is that mean's standard error, and 80% of outcomes lie from `low` to `high`.
            `extra_sales` leaves out the free units.
        """
        extra = self.draws.mean()
        _, low, high = Interval.of(self.draws).map(lambda counts: counts.round().astype(int))
        columns = {"extra": extra, "error": self.draws.sem(), "low": low, "high": high}
        return pd.DataFrame(columns | {"extra_sales": extra - len(self.nodes)}).rename_axis(
            "choice"
        )

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the extra adoptions for each way of choosing, with their 80% ranges.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.adoptions import plot_gains

        return plot_gains(self.summary().rename(index=_WAYS), len(self.nodes), self._when, ax)

    def _tables(self) -> dict[str, pd.DataFrame]:
        people = self._people.rename(index=str).reset_index()
        return {"seeds.csv": people, "seed_gains.csv": self.summary().reset_index()}

    def _facts(self) -> dict[str, Any]:
        return {"seeds": list(map(str, self.nodes)), "seed_gains": self.summary().to_dict("index")}

    def _section(self) -> Section:
        table, count, tenths = self.summary(), len(self.nodes), Style(_tenths, "#,##0.0")
        ways = [
            Column("give it to", list(_WAYS.values())),
            Column("extra adoptions", table["extra"], tenths),
            RangeColumn("80% range", intervals_in(table, "extra", "low", "high"), WHOLE),
            Column("extra sales", table["extra_sales"], tenths),
        ]
        people = [
            Column("seed", list(map(printable, self.nodes))),
            Column("links to non-adopters", self._people["audience"], WHOLE),
            Column("chance of buying anyway", self._people["chance"], SHARE),
        ]
        whom = "seed" if count == 1 else counted(count, "seed")
        extra, sales = table.loc["chosen", ["extra", "extra_sales"]]
        return Section(
            "Whom to give it to",
            sentences=[
                f"Giving the product to the {whom} below should bring "
                f"{_tenths(extra)} extra adoptions {self._when}, on top of {amount(self._anyway)}. "
                f"Without the free units, that is {_tenths(abs(sales))} "
                f"{'more' if sales >= 0 else 'fewer'} sales."
            ],
            points=[self._comparison("degree"), self._comparison("random")],
            tables=[Table(ways), Table(people)],
            figures=[
                Picture(
                    "Past the dashed line, the gifts bring more sales than they replace.", self.plot
                )
            ],
            notes=[
                *self._notes,
                f"Judged on {len(self.draws):,} simulated futures that had no part in the choice. "
                "A seed is taken to sway others just as a buyer does.",
            ],
            warnings=self._cautions,
        )

    def _comparison(self, way: str) -> str:
        lead = self.draws["chosen"] - self.draws[way]
        if abs(lead.mean()) <= _CLEAR * lead.sem():
            return f"Choosing {_WAYS[way]} does about as well."
        return (
            f"That is {amount(abs(lead.mean()), 2)} {'more' if lead.mean() > 0 else 'fewer'} than "
            f"by choosing {_WAYS[way]} (standard error {amount(lead.sem(), 1)})."
        )


def _tenths(value: float) -> str:
    return f"{value:,.1f}"
