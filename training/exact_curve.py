"""The Bass-SIR equations solved by SciPy, for simulated launches with a known truth."""

import numpy as np
from scipy.integrate import solve_ivp


def solved_hazard(truth, periods):
    """-log S at the end of each period, from zero, by SciPy."""
    p, q, r = (truth[name] for name in "pqr")

    def slopes(_, state):
        force = p + q * state[1]
        return force, np.exp(-state[0]) * force - r * state[1]

    t = np.arange(periods + 1)
    return solve_ivp(slopes, (0, periods), (0, 0), "LSODA", t, rtol=1e-10, atol=1e-12 * p).y[0]
