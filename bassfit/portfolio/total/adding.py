"""Adding the series' futures up as they finish, so that none of their draws is kept."""

import base64
import hashlib
import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bassfit.errors import BassfitError
from bassfit.fitting.forecast import History, future_of, in_whole_units
from bassfit.inference.decisions.correlations import WINDOW, correlations_of
from bassfit.inference.decisions.points import scaled_to
from bassfit.inference.decisions.sketch import Sketch
from bassfit.inference.model.problem import frequency_for
from bassfit.inference.model.spec import ModelSpec
from bassfit.past_launches.pooling import can_be_fitted
from bassfit.periods.calendar import run_of
from bassfit.portfolio.total.calendar import calendar_of
from bassfit.portfolio.total.result import Makeup, Total, Totals
from bassfit.sales.series import Sales

_DRAWS = 2000
_ONE_ORDER = "That is one order for all the series together, as if they shared one stock."
_MOST_ROWS = 25_000  # groups x periods, whose draws take 400 MB
_EXACT = 2.0**52  # two whole numbers up to this have an exact sum


def packed(sketch: Sketch) -> dict[str, Any]:
    """Convert a sketch to plain data, in less room and time than lists of numbers take."""
    rows = np.hstack([sketch.links, sketch.points[:, None], sketch.quantiles]).astype("<f8")
    return {
        "periods": len(rows),
        "rows": base64.b64encode(rows.tobytes()).decode(),
        "whole": sketch.whole,
    }


def _unpacked(found: dict[str, Any]) -> Sketch:
    rows = np.frombuffer(base64.b64decode(found["rows"]), "<f8").reshape(found["periods"], -1)
    return Sketch(np.ascontiguousarray(rows[:, 4:]), rows[:, :3], rows[:, 3], found["whole"])


@dataclass(eq=False)
class _Sum:
    """One group's sales, added so that the order of the terms cannot matter.

    Each is rounded to a grain: a power of two, so fine that nothing is lost, and so coarse that
    every sum is exact.
    """

    grain: float
    # The first row is for what sold unreported before the calendar starts.
    draws: np.ndarray
    medians: dict[int, float] = field(default_factory=lambda: defaultdict(float))  # of those sales

    def rounded(self, values: np.ndarray) -> np.ndarray:
        return np.rint(np.minimum(values / self.grain, _EXACT)) * self.grain

    def add(self, places: np.ndarray, paths: np.ndarray, medians: np.ndarray) -> None:
        for place, sales in zip(places.tolist(), paths, strict=True):
            row = self.draws[max(place + 1, 0)]
            np.minimum(row + self.rounded(sales), _EXACT * self.grain, out=row)
        for place, median in zip(places[places < 0].tolist(), self.rounded(medians), strict=False):
            self.medians[place] += median


class Adder:
    """The total of `series`, and of each group. What they share is settled before any is fitted."""

    def __init__(
        self,
        series: Mapping[str, Sales],
        groups: Mapping[str, str],
        spec: ModelSpec,
        horizon: int,
        seed: int,
    ) -> None:
        self._series = {name: series[name] for name in sorted(series)}
        self._groups = defaultdict(str, groups)
        self._spec, self._seed, self._added = spec, seed, set[str]()
        self._own_points: dict[str, np.ndarray] = {}  # and upsides: 2 x a series' periods
        self.calendar = calendar_of(self._series.values(), horizon)
        members = defaultdict(list)
        for name, sales in self._series.items():
            members[self._groups[name]].append(sales)
        numbers = {group: at for at, group in enumerate(sorted(members))}
        self._between, within = correlations_of(
            np.array([self._latest(sales) for sales in self._series.values()]),
            np.array([numbers[self._groups[name]] for name in self._series]),
        )
        self._within = dict(zip(numbers, within, strict=True))
        self._sums = {}
        largest = max(np.nanmax(x.values) for x in series.values())  # stands for one to come
        for group in numbers:
            size = math.fsum(np.nanmax(sales.values) or largest for sales in members[group])
            draws = np.zeros((len(self.calendar.periods) + 1, _DRAWS))
            self._sums[group] = _Sum(2.0 ** (math.frexp(size)[1] - 30), draws)
        ahead = [self.calendar.ahead(sales) for sales in self._series.values()]
        late = max(int(np.sum(places < 0)) for places in ahead)
        future = max(int(np.sum(places >= 0)) for places in ahead)
        self._common, self._latest_gap = self._shocks("all", "", late, future), late

    def reach(self, name: str) -> int:
        """How many of a series' future periods the total needs."""
        return len(self.calendar.ahead(self._series[name])) if name in self._series else 0

    def add(self, name: str, found: dict[str, Any]) -> None:
        """Add a series to its group's sum. `found` is its packed sketch."""
        self._added.add(name)
        sales, group = self._series[name], self._groups[name]
        if not len(places := self.calendar.ahead(sales)):
            return
        late = int(np.sum(places < 0))
        by_all, in_group = (
            own.by_period(len(places))[:, None] for own in (self._between, self._within[group])
        )
        shocks = np.sqrt(by_all) * self._common[self._latest_gap - late :][: len(places)]
        for share, kind, who in ((in_group - by_all, "group", group), (1 - in_group, "one", name)):
            if share.any():
                own = self._shocks(kind, who, late, len(places) - late)
                own *= np.sqrt(np.maximum(share, 0))
                shocks += own
        sketch = _unpacked(found)
        self._sums[group].add(places, sketch.paths(shocks), sketch.medians[:late])
        self._own_points[name] = np.array([sketch.points, sketch.upsides])[:, : len(places)]

    def totals(self, failed: list[str]) -> Totals:
        names = [name for name in self._series if name in self._added]
        members = defaultdict(list)
        for name in names:
            members[self._groups[name]].append(name)
        whole, found = self._total(None, names, sorted(members), failed), {}
        points = self._scaled_points(future_of(whole).points)
        for group in sorted(filter(None, members)):
            left_out = [name for name in failed if self._groups[name] == group]
            own = self._by_place({name: points.get(name) for name in members[group]})
            found[group] = self._total(group, members[group], [group], left_out, own)
        grid = {name: self._by_place({name: points.get(name)}) for name in names}
        return Totals(whole, found, points, grid=grid)

    def _scaled_points(self, total: np.ndarray) -> dict[str, np.ndarray]:
        """Each series' points, to add up to the `total`'s. A late period keeps its own."""
        own = dict(sorted(self._own_points.items()))
        sums = np.array(
            [self._by_place({name: x[row] for name, x in own.items()}) for row in (0, 1)]
        )
        scaled = {}
        for name, (points, upsides) in own.items():
            places = self.calendar.ahead(self._series[name])
            within = scaled_to(total[places.clip(0)], points, upsides, sums[:, places.clip(0)])
            scaled[name] = np.where(places < 0, points, within)
        return scaled

    def _by_place(self, series: Mapping[str, np.ndarray | None]) -> np.ndarray:
        """The sum in each of the total's periods, from values in each series' own."""
        sums = np.zeros(len(self.calendar.periods))
        for name, values in series.items():
            if values is not None:
                places = self.calendar.ahead(self._series[name])
                np.add.at(sums, places[places >= 0], values[places >= 0])
        return sums

    def _total(
        self,
        group: str | None,
        names: list[str],
        groups: list[str],
        failed: list[str],
        points: np.ndarray | None = None,
    ) -> Total:
        series, sums = [self._series[name] for name in names], [self._sums[x] for x in groups]
        first = min(self.calendar.places(sales.periods[:1])[0] for sales in series)
        values, known = np.zeros(-first), np.zeros(-first, bool)
        for sales in series:
            start, own = self.calendar.history(sales)
            span = slice(start - first, start - first + len(own))
            values[span] += np.nan_to_num(own)
            known[span] |= ~np.isnan(own)
        reported = values.sum()
        for place, median in (item for one in sums for item in one.medians.items()):
            values[place], known[place] = values[place] + median, True
        filled = values.sum() - reported

        periods = run_of(self.calendar.periods, first, 0)
        summed = Sales(
            periods,
            np.where(known, values, np.nan),
            np.ones(len(values), int),
            name="Total" if group is None else group,
            source=series[0].source,
            against=self._summed({x: x.against for x in series if x.against is not None}, first),
            dated_by_last_day=series[0].dated_by_last_day,
        )
        if cut := {x: pd.Series(x.uncut.values, x.uncut.periods) for x in series if x.uncut}:
            later = self._summed(cut, first, lacking_is_zero=True)
            assert later is not None
            uncut = Sales(
                later.index, np.r_[summed.values, later[len(summed) :]], np.ones(len(later), int)
            )
            summed = replace(summed, uncut=uncut)
        draws = sums[0].draws if len(sums) == 1 else np.sum([one.draws for one in sums], axis=0)
        history = History(
            summed,
            values.sum() + len(series) * (self._spec.sold_before or 0.0),
            frequency_for(summed, self._spec),
            all(in_whole_units(sales) for sales in series if sales.total),
            draws[0] - filled,
            year_starts=self._spec.year_starts,
            plan=_ONE_ORDER + (" It does not include the plan." if self._spec.plan else ""),
        )
        ahead = {name: self.calendar.ahead(self._series[name]) for name in names}
        makeup = Makeup(
            group,
            len(names),
            failed,
            late=[name for name, places in ahead.items() if len(places) and places[0] < 0],
            off_sale=[name for name, places in ahead.items() if not len(places)],
            summed=any(sales.frequency != summed.frequency for sales in series),
            shared=self._between if group is None else self._within[group],
        )
        return Total(history, draws[1:].T, makeup, points)

    def _summed(
        self, figures: Mapping[Sales, pd.Series], first: int, lacking_is_zero: bool = False
    ) -> pd.Series | None:
        """Sum further figures of some series, in the periods in which each on sale has one."""
        if not figures:
            return None
        count = len(self.calendar.periods) - first
        sums, given, wanted = np.zeros((3, count))
        for sales, own in figures.items():
            periods = run_of(sales.periods, 0, len(sales) + len(self.calendar.ahead(sales)))
            places, own = self.calendar.places(periods) - first, own.reindex(periods)
            sums += np.bincount(places, own.fillna(0), count)
            given += np.bincount(places, own.notna(), count)
            wanted += np.bincount(places, minlength=count)
        known = given > 0 if lacking_is_zero else given == wanted
        periods = run_of(self.calendar.periods, first, len(self.calendar.periods))
        name = next((own.name for own in figures.values() if own.name), None)
        return pd.Series(np.where(known, sums, np.nan), periods, name=name)

    def _latest(self, sales: Sales) -> np.ndarray:
        start, values = self.calendar.history(sales)
        whole = np.full(max(-start, WINDOW), np.nan)
        whole[len(whole) + start :][: len(values)] = values
        return whole[-WINDOW:]

    def _shocks(self, kind: str, name: str, late: int, future: int) -> np.ndarray:
        """Draw periods x draws.

        They spread both ways from the calendar's start, so that all align.
        """
        mark = int.from_bytes(hashlib.sha256(f"{kind} {name!r}".encode()).digest()[:16])
        shocks = np.empty((late + future, _DRAWS))
        for side, rows in enumerate((shocks[:late][::-1], shocks[late:])):
            rng = np.random.default_rng([self._seed, side, mark])
            for row in rows:
                rng.standard_normal(out=row)
        return shocks


class NoAdder(NamedTuple):
    """Stands in where the series cannot be added up."""

    why: str

    def reach(self, name: str) -> int:
        return 0

    def add(self, name: str, found: dict[str, Any]) -> None:
        pass

    def totals(self, failed: list[str]) -> Totals:
        return Totals(None, {}, {}, self.why)


def check_room(groups: Mapping[str, str], horizon: int) -> None:
    if (count := len(set(groups.values()))) * horizon > _MOST_ROWS:
        raise BassfitError(
            f"there are {count:,} groups, and at this horizon the limit is "
            f"{_MOST_ROWS // horizon:,}. Give --group a column with fewer different names."
        )


def adder_for(
    series: Mapping[str, Sales],
    groups: Mapping[str, str],
    spec: ModelSpec,
    horizon: int,
    seed: int,
    upcoming: Collection[str] = (),
) -> Adder | NoAdder:
    """Set up the total. A series that has sold nothing has no say, unless it is `upcoming`."""
    series = {name: x for name, x in series.items() if can_be_fitted(x.values) or name in upcoming}
    if not series:
        return NoAdder("no series has any sales.")
    try:
        return Adder(series, groups, spec, horizon, seed)
    except BassfitError as error:
        return NoAdder(str(error))
