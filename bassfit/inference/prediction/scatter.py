"""What comes between a trend and the figures: drift, noise, seasons, gaps and counting."""

import numpy as np
from scipy.special import ndtr

from bassfit.inference.model.history.figures import drift_weights, spike_variance
from bassfit.inference.model.level import SHIFT_FACTOR, Scatter
from bassfit.inference.model.problem import Problem
from bassfit.inference.model.rises import running_sums
from bassfit.inference.model.seasons.first_christmas import in_season
from bassfit.inference.model.stops import Availability
from bassfit.inference.prediction.horizons import step_ends
from bassfit.inference.prediction.innovations import Stream, generator, normals, uniforms
from bassfit.periods.timescales import TIMESCALES

# The priors' tails allow any scatter, which a short history cannot rule out.
_MOST_NOISE, _MOST_DRIFT, _LARGEST_SPIKE = 1.5, 2.0, 4.5  # in log sales
_LARGEST_POISSON = 1e12
_SMALL_COUNT = 5
_LAST_NODE = 50_000  # periods ahead, beyond any forecast or peak


def level_walk(problem: Problem, scatter: Scatter, ends: np.ndarray, seed: int) -> np.ndarray:
    """The change of the log level by the steps that end so many periods ahead: steps x draws.

    Far ahead it is drawn at longer intervals, with straight lines between. So a path has the same
    level whichever steps it is taken in.
    """
    nodes = step_ends(TIMESCALES[problem.period_name].far, _LAST_NODE)
    nodes = nodes[: np.searchsorted(nodes, ends[-1]) + 1]
    lengths, count = np.diff(nodes, prepend=0), len(scatter.drift)
    weights = np.add.reduceat(
        drift_weights(problem.steps, problem.steps + nodes[-1]), nodes - lengths
    )
    moves = normals(seed, Stream.DRIFT, len(nodes), count) * np.sqrt(weights)[:, None]
    single = int((lengths == 1).sum())
    shifts = uniforms(seed, Stream.SHIFTS, single, count) < scatter.surprises
    moves[:single][shifts] *= np.sqrt(SHIFT_FACTOR)
    moves[single:] *= np.sqrt(1 + scatter.surprises * (SHIFT_FACTOR - 1))
    walk = running_sums(moves) * np.minimum(scatter.drift, _MOST_DRIFT)
    middles = ends[single:] - (np.diff(ends, prepend=0)[single:] - 1) / 2
    places = np.interp(middles, nodes, np.arange(len(nodes)))
    below, above = np.floor(places).astype(int), np.ceil(places).astype(int)
    between = walk[below] + (places - below)[:, None] * (walk[above] - walk[below])
    return np.vstack([walk[:single], between])


def passing_factors(
    problem: Problem, scatter: Scatter, available: Availability, ends: np.ndarray, seed: int
) -> np.ndarray:
    """Draw noise, seasons and gaps as a factor: steps x draws. A longer step gets their mean."""
    count, single = len(scatter.noise), int((np.diff(ends, prepend=0) == 1).cumprod().sum())
    noise, spike = np.minimum(scatter.noise, _MOST_NOISE), spike_variance(problem.period_name)
    spikes = uniforms(seed, Stream.SPIKES, single, count) < scatter.surprises
    logs = normals(seed, Stream.NOISE, single, count)
    logs *= np.where(spikes, np.sqrt(noise**2 + spike), noise)
    np.minimum(logs, _LARGEST_SPIKE, out=logs)
    if len((seasons := problem.seasons).mean):
        design = seasons.design(problem.periods(problem.steps, problem.steps + single))
        logs += design @ seasons.draw(generator(seed, Stream.SEASONS), count)
        logs[seasons.is_closed(design)] = -np.inf
    found = np.empty((len(ends), count))
    np.exp(logs, out=found[:single])
    found[single:] = np.exp(mean_log_noise(problem, scatter))
    gaps, periods = available.counts()
    if np.any(gaps):
        chances = generator(seed, Stream.GAP_CHANCES).beta(gaps + 1e-6, periods - gaps + 1)
        ordered = uniforms(seed, Stream.GAPS, single, count) >= chances
        found[:single] *= ordered
        found[single:] *= 1 - chances
        found /= 1 - available.gap_share()
    return found


def christmas_shares(problem: Problem, ends: np.ndarray) -> np.ndarray:
    """Return how much of each step lies in a Christmas season: steps x 1."""
    inside = in_season(problem.periods(problem.steps, problem.steps + ends[-1]))
    lengths = np.diff(ends, prepend=0)
    return (np.add.reduceat(inside, ends - lengths) / lengths)[:, None]


def mean_log_noise(problem: Problem, scatter: Scatter) -> np.ndarray:
    """The log of the mean factor that noise and spikes give."""

    def mean(spread: np.ndarray) -> np.ndarray:
        """Return the mean of a log-normal factor that is held to the largest spike."""
        top = _LARGEST_SPIKE / np.maximum(spread, 1e-9)
        return np.exp(spread**2 / 2) * ndtr(top - spread) + np.exp(_LARGEST_SPIKE) * ndtr(-top)

    noise = np.minimum(scatter.noise, _MOST_NOISE)
    spiked = np.sqrt(noise**2 + spike_variance(problem.period_name))
    return np.log((1 - scatter.surprises) * mean(noise) + scatter.surprises * mean(spiked))


def mean_log_walk(problem: Problem, scatter: Scatter, periods: int) -> np.ndarray:
    """The log of the mean factor that the level's walk gives: periods x draws."""
    weights = drift_weights(problem.steps, problem.steps + periods)[:, None]
    half = np.minimum(scatter.drift, _MOST_DRIFT) ** 2 * weights / 2
    return running_sums(half + np.log1p(scatter.surprises * np.expm1(half * (SHIFT_FACTOR - 1))))


def counted(problem: Problem, expected: np.ndarray, seed: int) -> np.ndarray:
    """Add the scatter of counting, if the sales are counts."""
    if not problem.counts:
        return expected
    if is_sparse(problem):
        drawn = generator(seed, Stream.COUNTS).poisson(np.minimum(expected, _LARGEST_POISSON))
        return np.where(expected < _LARGEST_POISSON, drawn, np.round(expected))
    # A count's square root is about normal. This keeps its mean, without whole numbers' steps.
    sizes = np.maximum(expected, 1.0)
    sizes *= 4
    found = normals(seed, Stream.COUNTS, *expected.shape)
    found += np.sqrt(sizes)
    found *= found
    found *= expected
    sizes += 1
    return np.divide(found, sizes, out=found)


def is_sparse(problem: Problem) -> bool:
    """Whether the counts are so small that a forecast should be in whole numbers."""
    values = problem.sales.values[~np.isnan(problem.sales.values)]
    return bool((values == 0).any() or np.median(values) < _SMALL_COUNT)


def within_market(
    remaining: np.ndarray, hazards: np.ndarray, rng: np.random.Generator | None = None
) -> np.ndarray:
    """Find who adopts in each step, out of a known market. With `rng`, they are whole people."""
    chances = -np.expm1(-hazards)
    # The margin keeps rounding in a sum from passing the limit.
    left = np.floor(remaining + 1e-9) if rng else remaining * (1 - 1e-9)
    sales = np.empty_like(chances)
    for at, chance in enumerate(chances):
        if rng and left.max() < _LARGEST_POISSON:
            sales[at] = rng.binomial(left.astype(np.int64), chance)
        else:
            sales[at] = left * chance
        left = left - sales[at]
    return sales
