"""A portfolio's finished series, and what is said of them as a whole."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from bassfit.fitting.findings import SURE
from bassfit.fitting.text.display import settings
from bassfit.inference.model.network.names import shape_and_graph
from bassfit.inference.model.problem import pose
from bassfit.inference.model.spec import ModelSpec
from bassfit.periods.timescales import TIMESCALES
from bassfit.portfolio.assumptions import Assumptions
from bassfit.portfolio.outlook import Outlook
from bassfit.portfolio.total.result import Totals, method_of
from bassfit.wording import counted, listed, quoted

_MOST_NOTES = 12
_FEWEST_QUIET = 3  # periods


@dataclass(frozen=True, eq=False)
class Overview:
    """What stands behind a `Portfolio`."""

    source: str
    outlooks: dict[str, Outlook]
    failures: dict[str, str]
    spec: ModelSpec
    pooled: bool
    totals: Totals
    groups: Mapping[str, str]  # of each series, if they are grouped
    own: Assumptions

    @property
    def unconverged(self) -> list[str]:
        """The names of the series whose fits did not converge."""
        return [name for name, outlook in self.outlooks.items() if not outlook.converged]

    @cached_property
    def ranked(self) -> dict[str, Outlook]:
        """The series, largest forecast first."""
        names = sorted(self.outlooks, key=lambda x: (-self.outlooks[x].figures["total_50"], x))
        return {name: self.outlooks[name] for name in names}

    @cached_property
    def current(self) -> dict[str, Outlook]:
        """The `ranked` series, without those that ended long ago, unless they need attention."""
        ended = set(self.totals.ended)
        on_sale = {
            x: own
            for x, own in self.ranked.items()
            if own.alerts or not (x in ended or _has_stopped(own))
        }
        return on_sale or self.ranked

    def ended_notes(self) -> list[str]:
        """Name the series that are not `current`."""
        names = [quoted(name) for name in self.ranked if name not in self.current]
        return [f"Not listed, since they ended long ago: {listed(names)}."] if names else []

    @cached_property
    def ahead(self) -> str:
        """The horizon in words, such as "next 12 months"."""
        kinds = {outlook.figures["frequency"] for outlook in self.outlooks.values()}
        horizon = len(self._largest.forecast.periods)
        return f"next {counted(horizon, kinds.pop() if len(kinds) == 1 else 'period')}"

    @cached_property
    def orders(self) -> pd.DataFrame | None:
        """A row for each series, with its order if it has one. None if none has."""
        if not any(outlook.order for outlook in self.outlooks.values()):
            return None
        rows = [{"series": name, **(own.order or {})} for name, own in self.outlooks.items()]
        table = pd.DataFrame([*rows, *({"series": name} for name in self.failures)])
        return table[list(dict.fromkeys(["series", "quantity", "first", "last", *table]))]

    def failure_warnings(self) -> list[str]:
        """Name the series that have no forecast, if there are any."""
        if not self.failures:
            return []
        total = len(self.outlooks) + len(self.failures)
        names = listed(list(map(quoted, self.failures)))
        said = f"{len(self.failures):,} of {total:,} series could not be forecast: {names}."
        if self.totals.whole is None:
            return [said]
        return [f"{said} The total leaves {'it' if len(self.failures) == 1 else 'them'} out."]

    def convergence_warnings(self) -> list[str]:
        """Name the series whose fits did not converge, if there are any."""
        if not (names := self.unconverged):
            return []
        return [
            f"sampling did not converge for {len(names):,} series, so do not rely on the figures "
            f"for {listed(list(map(quoted, names)))}."
        ]

    def plan_warnings(self) -> list[str]:
        """Give the first series' warnings about its plan or drivers, and name others with any."""
        if not (names := [name for name, outlook in self.ranked.items() if outlook.warnings]):
            return []
        first, *others = names
        said = [f"{x} This is about {quoted(first)}." for x in self.outlooks[first].warnings]
        if others:
            said.append(
                f"the notes of {listed(list(map(quoted, others)))} have such a warning too."
            )
        return said

    def opening(self) -> str:
        """Say how many series were forecast, how, and how many have peaked."""
        figures = [outlook.figures for outlook in self.outlooks.values()]
        chances = [own["chance_peaked"] for own in figures]
        past = sum(chance >= SURE for chance in chances)
        to_come = sum(chance <= 1 - SURE for chance in chances)
        counts = {
            "has passed for": past,
            "has not passed for": to_come,
            "is in doubt for": len(chances) - past - to_come,
        }
        peaks = [f"{words} {count:,}" for words, count in counts.items() if count]
        how = "each learning from the others" if self.pooled else "each on its own"
        lasts = {own["last"] for own in figures}
        start = lasts.pop() if len(lasts) == 1 else "its own last figure"
        return (
            f"{len(figures):,} series, {how}, forecast for the {self.ahead} after {start}. "
            f"The peak {listed(peaks)}."
        )

    def method(self) -> list[str]:
        """Say how the total was made."""
        if self.totals.whole is None:
            return []
        said = method_of(self.totals.whole)
        return [*said, "The total is without the plan."] if self.spec.plan else said

    def settings(self) -> list[str]:
        """Say what the user set."""
        sold = next(own.sales for own in self.ranked.values() if own.sales.total)
        own = [f"{len(self.own.settings):,} series have settings of their own."]
        # The largest may need its own settings to be posed at all.
        problem = pose(sold, ModelSpec(frequency=self.spec.frequency, seasons=False))
        problem = replace(problem, spec=self.spec, shape=shape_and_graph(self.spec.network)[0])
        return settings(problem) + (own if self.own.settings else [])

    def notes(self) -> list[str]:
        """Say what was assumed: each note once with its series, the commonest first."""
        notes = shared_notes({name: outlook.notes for name, outlook in self.ranked.items()})
        if (rest := len(notes) - _MOST_NOTES) > 0:
            notes[_MOST_NOTES:] = [f"The series' table has {counted(rest, 'further note')}."]
        return notes

    @property
    def _largest(self) -> Outlook:
        return next(iter(self.ranked.values()))


def _has_stopped(outlook: Outlook) -> bool:
    """Whether it has sold nothing for a year, and most likely will not again."""
    sales = outlook.sales
    quiet = max(TIMESCALES[sales.frequency].year or 0, _FEWEST_QUIET)
    return (
        len(sales) > quiet
        and not sales.values[-quiet:].any()
        and not outlook.interval("total").median
    )


def shared_notes(notes: Mapping[str, Sequence[str]]) -> list[str]:
    """Join the `notes` of each series, by name, so that each stands once with its series."""
    about = defaultdict(list)
    for name, own in notes.items():
        for note in own:
            about[note].append(quoted(name))
    return [
        f"{'Every series' if len(names) == len(notes) else listed(names, 3)}: {note}"
        for note, names in sorted(about.items(), key=lambda item: -len(item[1]))
    ]
