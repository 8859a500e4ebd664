"""From a plan to the simulator's schedule. Period k runs from time k - 1 to time k."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from bassfit.errors import BassfitError
from bassfit.inference.model.plan import RATES, Action, TypedNames
from bassfit.networks.graphs import Network
from bassfit.networks.schedule import NO_GIFT, Schedule
from bassfit.wording import amount, counted, listed, quoted

_LAST_PERIOD = 2**23  # times are in 32 bits, which hold no moment between later periods' ends
_MOST_LOTS = 10_000
_LARGEST_FACTOR = 1e12


def schedule_for(plan: Sequence[Action], network: Network, horizon: float) -> Schedule | None:
    """Convert a plan for the simulator. None if it changes nothing before the horizon."""
    spans = [_span(action) for action in plan]
    lots: Counter[int] = Counter()
    named = np.full(network.size, np.inf)
    for action, (start, _) in zip(plan, spans, strict=True):
        gift = action.get("give_away", 0)
        if isinstance(gift, list):
            labels = [_typed(network, x) for x in gift] if isinstance(gift, TypedNames) else gift
            named[mask_of(network, labels, "recipient") & (named > start)] = start
        else:
            lots.update(_lots(gift, start, action.get("periods", 1), horizon))
    times = np.unique([0, *np.ravel(spans), *lots])
    times = times[times < min(horizon, _LAST_PERIOD)]
    factors = np.ones((len(times), len(RATES)))
    for action, (start, stop) in zip(plan, spans, strict=True):
        factors[(start <= times) & (times < stop)] *= [action.get(rate, 1.0) for rate in RATES]
    if not factors.max() <= _LARGEST_FACTOR:
        raise BassfitError(
            f"the plan multiplies a rate by {factors.max():g}, but the most is a trillion."
        )
    at_random = np.array([min(lots[time], network.size) for time in times.tolist()])
    changes = np.diff(factors, axis=0, prepend=1).any(axis=1) | (at_random > 0)
    changes |= np.isin(times, named)
    if not changes.any():
        return None
    changes[0] = True
    times = times[changes]
    pieces = np.where(named <= times[-1], np.searchsorted(times, named), NO_GIFT)
    return schedule_of(times, factors[changes], at_random[changes], pieces)


def schedule_of(starts: np.ndarray, factors: np.ndarray, at_random: Any, named: Any) -> Schedule:
    """Build a `Schedule` from its fields, with its spare room."""
    spare = (0, max(64, 1 << len(starts).bit_length()) - len(starts))
    fields = (
        np.int32(len(starts)),
        np.pad(np.append(starts, np.inf), spare, "edge"),
        np.pad(factors, (spare, (0, 0))),
        np.pad(np.broadcast_to(at_random, len(starts)), spare).astype(np.int32),
        np.asarray(named, np.int32),
    )
    return Schedule._make(fields)


def gift_times(schedule: Schedule) -> np.ndarray:
    """When units are given away, after the launch."""
    pieces = np.union1d(np.flatnonzero(schedule.at_random), schedule.named)
    return np.asarray(schedule.starts)[pieces[pieces > 0]]


def mask_of(network: Network, labels: Any, role: str) -> np.ndarray:
    """Which nodes have these labels."""
    mask = np.zeros(network.size, bool)
    for label in labels:
        label = label.tolist() if hasattr(label, "tolist") else label
        number = network.number_of(tuple(label) if isinstance(label, list) else label)
        if number is None:
            examples = ", ".join(map(repr, network.nodes[:3]))
            raise BassfitError(
                f"The {role} {label!r} is not in the {network!r}. "
                f"Use its own labels, such as {examples}."
            )
        mask[number] = True
    return mask


def plan_words(plan: Sequence[Action], horizon: float) -> str:
    def words(action: Action) -> str:
        start, stop = _span(action)
        changes = [f"multiply {rate} by {action[rate]:g}" for rate in RATES if rate in action]
        if isinstance(gift := action.get("give_away"), list):
            names = [quoted(name) if isinstance(name, str) else name for name in gift]
            changes.append(f"give a unit to {listed(names, 3) or 'nobody'}")
        elif gift is not None:
            changes.append(f"give away {amount(gift, 6)} at random")
        length = "on" if stop > _LAST_PERIOD else f"for {counted(int(stop - start), 'period')}"
        late = " (after the horizon, so it has no effect here)" if start >= horizon else ""
        return f"{' and '.join(changes) or 'no change'}, from period {start + 1:,} {length}{late}"

    return f"The plan: {'; '.join(map(words, plan))}."


def _typed(network: Network, name: str) -> str | int:
    return int(name) if name.isdecimal() and network.number_of(name) is None else name


def _span(action: Action) -> tuple[int, float]:
    """The times at which an action starts and stops."""
    for key in ("set", "successor"):
        if key in action:
            raise BassfitError(
                f"the plan has {key}, but a simulation has no drivers and no successor. Multiply "
                "p, q or r instead."
            )
    start = action.get("start", "1").strip().removesuffix(".0")
    if not (start.isdecimal() and len(start) < 9 and 1 <= int(start) <= _LAST_PERIOD):
        raise BassfitError(
            f"the plan starts in {start}, but a simulation's periods are numbered from 1 to "
            f"{_LAST_PERIOD:,}. Period 3 runs from time 2 to time 3."
        )
    length = action.get("periods", 1 if "give_away" in action else np.inf)
    return int(start) - 1, int(start) - 1 + float(length)


def _lots(units: float, start: int, periods: int, horizon: float) -> dict[int, int]:
    """The units for the start of each period, as evenly as whole numbers allow."""
    if units % 1:
        raise BassfitError(f"the plan gives away {units:g}, but people are whole. Round it.")
    count = int(min(periods, np.ceil(horizon - start))) if units else 0
    if count > _MOST_LOTS:
        raise BassfitError(
            f"the plan gives units away for {count:,} periods, but the most is {_MOST_LOTS:,}."
        )
    by_then = [-(-int(units) * done // periods) for done in range(count + 1)]
    return {start + at: by_then[at + 1] - by_then[at] for at in range(count)}
