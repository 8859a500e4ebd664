"""The runs of a simulation, and what can be read from them."""

import math
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bassfit.checks import whole_number
from bassfit.errors import BassfitError
from bassfit.inference.model.plan import Action
from bassfit.networks.ensemble import Ensemble, count_by, working_bytes
from bassfit.networks.graphs import Lattice, Network
from bassfit.networks.memory import check_fits
from bassfit.networks.schedule import Planned
from bassfit.results.interval import Interval
from bassfit.results.report import Picture, Section
from bassfit.results.result import Result
from bassfit.simulation.plan import gift_times, plan_words
from bassfit.simulation.rates import checked_duration, checked_times
from bassfit.wording import amount, counted

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_PERIODS = 1_000_000
_KEPT_PERIODS = 2000  # with curves_only, the counts at this many whole periods are kept


class Simulation(Result):
    """What `simulate` returns.

    Only the adoption times are kept at first, or with `curves_only` only the counts. Anything else
    is found on first use by playing the same runs again.
    """

    def __init__(
        self,
        ensemble: Ensemble,
        horizon: float,
        runs: int,
        curves_only: bool,
        plan: Sequence[Action] = (),
    ) -> None:
        self.horizon, self.runs, self.seed = horizon, runs, ensemble.seed
        self.network: Network = ensemble.network
        self.p, self.q, self.r = map(float, ensemble.scenario[:3])
        self._ensemble, self._curves_only, self._plan = ensemble, curves_only, plan
        scenario = ensemble.scenario
        self._gifts = (
            gift_times(scenario.schedule) if isinstance(scenario, Planned) else np.zeros(0)
        )
        self._by_node: dict[str, np.ndarray] = {}
        self._kept_times, self._kept_counts = np.zeros(0), np.zeros((runs, 2, 0), np.int32)
        if curves_only:
            periods = np.arange(min(horizon, _KEPT_PERIODS))
            self._kept_times = np.unique([*self._grid, *periods, *self._around_gifts])
            self._kept_counts = self._replay_counts(self._kept_times)
        else:
            self._field("adoption")

    @property
    def nodes(self) -> Sequence[Hashable]:
        """The nodes' labels, in the order of the columns."""
        return self.network.nodes

    @property
    def adoption_times(self) -> np.ndarray:
        """Runs x nodes: when each node adopted; inf if not by the horizon."""
        return self._field("adoption")

    @property
    def recovery_times(self) -> np.ndarray:
        """Runs x nodes: when each node stopped being contagious; inf if not by the horizon."""
        return self._field("recovery")

    @property
    def influencers(self) -> np.ndarray:
        """Runs x nodes: the column of the neighbour who persuaded each node.

        It is -1 for outside influence, first adopters and gifts, and -2 for non-adopters.
        """
        return self._field("influencer")

    def adopted(self, t: Any) -> np.ndarray:
        """Find the share that has adopted, I + R.

        Args:
            t: one time or several, up to the horizon.

        Returns:
            An array of runs x times.
        """
        return self._counts("adoption", t) / self.network.size

    def susceptible(self, t: Any) -> np.ndarray:
        """Find the share that has not adopted, S.

        Args:
            t: one time or several, up to the horizon.

        Returns:
            An array of runs x times.
        """
        return 1 - self.adopted(t)

    def contagious(self, t: Any) -> np.ndarray:
        """Find the share that has adopted and still sways others, I.

        Args:
            t: one time or several, up to the horizon.

        Returns:
            An array of runs x times.
        """
        return (self._counts("adoption", t) - self._counts("recovery", t)) / self.network.size

    def recovered(self, t: Any) -> np.ndarray:
        """Find the share that has adopted and no longer sways others, R.

        Args:
            t: one time or several, up to the horizon.

        Returns:
            An array of runs x times.
        """
        return self._counts("recovery", t) / self.network.size

    def sales(self, *, period: float = 1.0, run: int | None = None) -> pd.Series:
        """Count the new adopters in each whole period.

        First adopters are there before the first period, and count in none. Nor do gifts.

        Args:
            period: its length, in the time of the rates.
            run: which run, from 0; by default the mean of all.

        Returns:
            A series that `bassfit.fit` takes.
        """
        period = checked_duration("period", period)
        to_the_end = self.horizon == math.inf
        periods = self._end / period * (1 + 1e-12) + to_the_end
        if not 1 <= periods <= _MOST_PERIODS:
            raise BassfitError(
                f"The simulation covers {amount(periods)} periods of length {period:g}, but sales "
                f"need from 1 to {_MOST_PERIODS:,}. Change the horizon or the period."
            )
        edges = np.minimum(period * np.arange(int(periods) + 1), self.horizon)
        adopted = self._counts("adoption", edges)
        if len(self._gifts):
            before, after = np.hsplit(self._counts("adoption", self._around_gifts), 2)
            given = np.pad(np.cumsum(after - before, axis=1), ((0, 0), (1, 0)))
            adopted = adopted - given[:, np.searchsorted(self._gifts, edges, "right")]
        sold = np.diff(adopted, axis=1)
        values = sold.mean(0) if run is None and self.runs > 1 else sold[self._run(run or 0)]
        return pd.Series(values, pd.RangeIndex(1, len(edges), name="period"), name="sales")

    def to_frame(self, t: Any = None) -> pd.DataFrame:
        """List the share in each state.

        Args:
            t: the times; by default 201, evenly spaced.

        Returns:
            A row for each time, with the means over the runs.
        """
        t = self._grid if t is None else self._checked(t)
        states = (self.adopted, self.susceptible, self.contagious, self.recovered)
        columns = {state.__name__: state(t).mean(0) for state in states}
        return pd.DataFrame(columns, pd.Index(t, name="time"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the adopted and contagious shares over time, with bands that hold 80% of the runs.

        Args:
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.simulation import plot_curves

        shares = {"Adopted": self.adopted(self._grid), "Contagious": self.contagious(self._grid)}
        return plot_curves(self._grid, shares, self._heading(), ax)

    def plot_lattice(self, t: float, *, run: int = 0, ax: "Axes | None" = None) -> "Axes":
        """Draw a 2D lattice, with contagious adopters orange and recovered ones black.

        Args:
            t: the time to show.
            run: which run, from 0.
            ax: where to draw; by default a new figure.

        Returns:
            The axes.
        """
        from bassfit.plots.simulation import plot_lattice

        if not isinstance(self.network, Lattice) or len(self.network.shape) != 2:
            raise BassfitError(f"Only a 2D lattice can be drawn, and this is a {self.network!r}.")
        if np.ndim(t):
            raise BassfitError("A lattice is drawn at one time. Give t as one number.")
        time, run = self._checked(t)[0], self._run(run)

        def states(*events: np.ndarray) -> np.ndarray:
            return np.sum([(times <= time) & np.isfinite(times) for times in events], 0, np.int8)

        grid = self._ensemble.collect(range(run, run + 1), "adoption", "recovery", reduce=states)
        return plot_lattice(grid.reshape(self.network.shape), f"Simulated, t = {time:g}", ax)

    def _heading(self) -> str:
        rates = f"p = {self.p:g}, q = {self.q:g}, r = {self.r:g}"
        return f"Simulated {self.network!r}{' under a plan' if self._plan else ''}: {rates}"

    def _section(self) -> Section:
        final = 100 * self.adopted(self._end)[:, 0]
        ends = Interval.of(final).ends(lambda share: f"{amount(share)}%")
        spread = f" (80% of runs: {ends})" if ends else ""
        when = "In the end" if self.horizon == math.inf else f"By t = {self.horizon:g}"
        runs = f"{counted(self.runs, 'run')} from seed {self.seed}"
        if first := int(self._ensemble.scenario.first.sum()):
            runs += f", with {counted(first, 'first adopter')}"
        said = [self._heading(), f"{runs}. {when}, {amount(final.mean())}% had adopted{spread}."]
        if self._plan:
            said.append(plan_words(self._plan, self.horizon))
        return Section(
            "The simulation",
            [*said, *getattr(self.network, "notes", ())],
            figures=[Picture("The shares that have adopted, and that sway others.", self.plot)],
        )

    @cached_property
    def _end(self) -> float:
        """The horizon, or the last adoption if there is none."""
        if self.horizon < math.inf:
            return self.horizon
        times = self.adoption_times
        return float(times.max(initial=0, where=np.isfinite(times))) or 1.0

    @property
    def _around_gifts(self) -> np.ndarray:
        """The moments before the gifts, and then theirs. Nobody buys at exactly such a time."""
        return np.concatenate([np.nextafter(self._gifts, 0), self._gifts])

    @property
    def _grid(self) -> np.ndarray:
        return np.linspace(0, self._end, 201)

    def _field(self, name: str) -> np.ndarray:
        if name not in self._by_node:
            check_fits(
                4 * self.runs * self.network.size + working_bytes(self.network),
                f"Keeping every node of {counted(self.runs, 'run')} on the {self.network!r}",
                "Use fewer runs, or keep only the counts with curves_only=True.",
            )
            self._by_node[name] = self._ensemble.collect(range(self.runs), name)
            self._by_node[name].flags.writeable = False
        return self._by_node[name]

    def _counts(self, event: str, t: Any) -> np.ndarray:
        t = self._checked(t)
        if event in self._by_node or not self._curves_only:
            check_fits(32 * self.runs * len(t), f"Counting at {len(t):,} times", "Use fewer times.")
            return count_by(self._field(event), t)
        which = ("adoption", "recovery").index(event)
        if np.isin(t, self._kept_times).all():
            return self._kept_counts[:, which, np.searchsorted(self._kept_times, t)]
        return self._replay_counts(t)[:, which]

    def _replay_counts(self, t: np.ndarray) -> np.ndarray:
        """Play the runs again, and count the adoptions and recoveries: runs x 2 x len(t)."""

        def counts(*events: np.ndarray) -> np.ndarray:
            return np.stack([count_by(times, t) for times in events], 1, dtype=np.int32)

        check_fits(8 * self.runs * len(t), f"Counting {self.runs:,} runs", "Use fewer runs.")
        return self._ensemble.collect(range(self.runs), "adoption", "recovery", reduce=counts)

    def _checked(self, t: Any) -> np.ndarray:
        t = np.ravel(checked_times(t))
        if (t > self.horizon * (1 + 1e-6)).any():
            raise BassfitError(
                f"t = {t.max():g} is after the horizon, {self.horizon:g}. Simulate for longer."
            )
        return t

    def _run(self, run: int) -> int:
        if whole_number("run", run, least=0) >= self.runs:
            raise BassfitError(f"run is {run}, but the runs are numbered 0 to {self.runs - 1}.")
        return int(run)
