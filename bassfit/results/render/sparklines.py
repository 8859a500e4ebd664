"""A series' history and forecast as a plot small enough for a table's cell."""

import numpy as np
from markupsafe import Markup

from bassfit.results.interval import Interval
from bassfit.sales.series import Sales, per_period

_WIDTH, _HEIGHT = 300, 99  # in whole numbers, which keep a page of 1,000 small
_MOST_PAST, _MOST_AHEAD = 40, 12
_HEADROOM = 2


def sparkline(sales: Sales, forecast: Interval) -> Markup:
    """Draw an SVG on its own scale from zero. `forecast` holds a figure for each period."""
    values = per_period(sales)
    known = np.flatnonzero(~np.isnan(values))
    past = _thinned(np.column_stack([known, values[known]]), _MOST_PAST)
    times = len(sales) + np.arange(len(forecast.median))
    median, low, high = (_thinned(np.column_stack([times, own]), _MOST_AHEAD) for own in forecast)
    solid = max(past[:, 1].max(), median[:, 1].max())
    top = np.clip(high[:, 1].max(), solid, _HEADROOM * solid) or 1.0

    def points(*parts: np.ndarray) -> str:
        x, y = np.concatenate(parts).T
        pairs = np.column_stack([x / times[-1] * _WIDTH, (1 - np.minimum(y / top, 1)) * _HEIGHT])
        return " ".join(f"{across:.0f},{down:.0f}" for across, down in pairs.tolist())

    return Markup(
        f'<svg viewBox="0 0 {_WIDTH} {_HEIGHT}" aria-hidden="true">'
        f'<polygon points="{points(past[-1:], high, low[::-1])}"/>'
        f'<polyline points="{points(past)}"/><polyline points="{points(past[-1:], median)}"/></svg>'
    )


def _thinned(points: np.ndarray, most: int) -> np.ndarray:
    """Average neighbours, since picking every few would show seasons that are not there."""
    if len(points) <= most:
        return points
    return np.array([group.mean(axis=0) for group in np.array_split(points, most)])
