"""A family with its draws: what stands behind a `FamilyFit`."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bassfit.families.family import Family
from bassfit.families.likelihood import LINKS, SHARED
from bassfit.families.prediction import SOURCES, factors_of, future_sales, split_of
from bassfit.families.reading import place_of
from bassfit.families.sampling import FamilyDraws
from bassfit.inference.model.plan import Action
from bassfit.inference.sampling.convergence import Convergence
from bassfit.results.interval import Interval, interval_frame
from bassfit.sales.series import per_period

ALL = "all"  # in place of a member, for what they share


@dataclass(frozen=True, eq=False)
class FamilySolution:
    family: Family
    draws: FamilyDraws
    convergence: Convergence
    seed: int

    @property
    def shared(self) -> dict[str, np.ndarray]:
        names = (*SHARED[:-1], LINKS[self.family.relation])
        return dict(zip(names, self.draws.rows[-len(SHARED) :], strict=True))

    @cached_property
    def past(self) -> dict[str, pd.Series]:
        """Each member's sales per period; none for one to come."""
        return {
            member.sales.name: pd.Series(per_period(member.sales), member.sales.periods).iloc[
                : member.steps
            ]
            for member in self.family.members
        }

    def sales(
        self, horizon: int, plan: Sequence[Action] = (), member: str = "", counted: bool = True
    ) -> np.ndarray:
        """Simulate members x draws x periods, under any `plan` for one `member`."""
        family, factors = self.family, None
        if plan:
            factors = factors_of(family, place_of(family.names, member), plan, horizon)
        return future_sales(family, self.draws, horizon, self.seed, factors, counted)

    def summary(self) -> pd.DataFrame:
        """Return the table of `FamilyFit.summary`."""
        known, rows = self.draws.parameters, dict[tuple[str, str], np.ndarray]()
        for at, name in enumerate(self.family.names):
            rows |= {(name, "p"): known.p[at], (name, "q"): known.q[at]}
            if at and self.family.relation == "generations":
                rows[name, "widening"] = known.size[at] / sum(known.size[:at])
        rows |= {(ALL, name): values for name, values in self.shared.items()}
        return interval_frame({k: Interval.of(x) for k, x in rows.items()}, "member", "quantity")

    def split(self, future: np.ndarray | None = None) -> pd.DataFrame:
        """Split by source the sales so far, and those of a `future` from `sales`."""
        if future is None:
            future = np.zeros((*self.draws.log_levels.shape, 0))
        units, counts, shares = split_of(self.family, self.draws, future), {}, {}
        for at, name in enumerate(self.family.names):
            if (some := units[:, at, units[:, at].any(axis=0)]).size:
                for source, own in zip(SOURCES, some, strict=True):
                    counts[name, source] = Interval.of(own)
                    shares[name, source] = Interval.of(own / some.sum(axis=0))
        counted, shared = (interval_frame(rows, "member", "source") for rows in (counts, shares))
        return counted.join(shared.add_prefix("share_"))
