"""Which seasons a history can show, and where each period falls in them."""

import numpy as np
import pandas as pd

from bassfit.periods.calendar import frequency_of
from bassfit.periods.timescales import TIMESCALES


def cycles_in(periods: pd.Index) -> tuple[int, ...]:
    """The cycles that have come round again. Within its first round a season looks like trend."""
    cycles = TIMESCALES[frequency_of(periods)].cycles
    return tuple(phases for phases, length in cycles if len(periods) > length * 1.05)


def first_cycle(periods: pd.Index) -> int:
    """The phases of the shortest cycle that such periods have; 0 if they have none."""
    cycles = TIMESCALES[frequency_of(periods)].cycles
    return cycles[0][0] if cycles else 0


def season_design(periods: pd.Index, cycles: tuple[int, ...]) -> np.ndarray:
    """Return the design matrix: periods x phases, with a 1 at each period's phase of each cycle."""
    blocks = [np.eye(phases)[_phase(periods, phases)] for phases in cycles]
    return np.hstack([np.zeros((len(periods), 0)), *blocks])


def _phase(periods: pd.Index, phases: int) -> np.ndarray:
    if phases == 52:
        return np.minimum((periods.asfreq("D", how="end").day_of_year.to_numpy() - 1) // 7, 51)
    return np.asarray(periods.day_of_week if phases == 7 else periods.asi8 % phases)
