"""A family with its draws: what stands behind a `FamilyFit`."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bassfit.families.family import Family
from bassfit.families.likelihood import LINKS, SHARED
from bassfit.families.prediction import SOURCES, future_of, split_of
from bassfit.families.sampling import FamilyDraws
from bassfit.inference.sampling.convergence import Convergence
from bassfit.sales.series import per_period

ALL = "all"  # in place of a member, for what they share


def ranges(draws: np.ndarray, name: str = "") -> dict[str, float]:
    """The median and the 80% range."""
    found = np.percentile(draws, (50, 10, 90)).tolist()
    return {name + end: value for end, value in zip(("median", "low", "high"), found, strict=True)}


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

    def summary(self) -> pd.DataFrame:
        known, rows = self.draws.parameters, dict[tuple[str, str], np.ndarray]()
        for at, name in enumerate(self.family.names):
            rows |= {(name, "p"): known.p[at], (name, "q"): known.q[at]}
            if at and self.family.relation == "generations":
                rows[name, "widening"] = known.size[at] / sum(known.size[:at])
        rows |= {(ALL, name): values for name, values in self.shared.items()}
        index = pd.MultiIndex.from_tuples(rows, names=["member", "quantity"])
        return pd.DataFrame(map(ranges, rows.values()), index)

    def split(self, horizon: int) -> pd.DataFrame:
        future = np.zeros((*self.draws.log_levels.shape, 0))
        if horizon:
            future = future_of(self.family, self.draws, horizon, self.seed)
        units, rows = split_of(self.family, self.draws, future), []
        for at, name in enumerate(self.family.names):
            if (some := units[:, at, units[:, at].any(axis=0)]).size:
                for source, own in zip(SOURCES, some, strict=True):
                    shares = ranges(own / some.sum(axis=0), "share_")
                    rows.append({"member": name, "source": source, **ranges(own), **shares})
        return pd.DataFrame(rows).set_index(["member", "source"])
