"""Histories that start after the launch."""

from typing import NamedTuple

import numpy as np

from bassfit.errors import BassfitError
from bassfit.inference.model.spec import ModelSpec
from bassfit.periods.calendar import labels, position_of
from bassfit.periods.timescales import TIMESCALES
from bassfit.sales.series import Sales
from bassfit.wording import counted

_LONGEST_LEAD = 20_000


class Launch(NamedTuple):
    """The sales from the launch on, with what sold before the first period as one figure."""

    lead: int  # periods from the launch to the first period of the sales; -1 before launch
    values: np.ndarray
    spans: np.ndarray
    guessed: bool
    notes: tuple[str, ...]


def launch_of(sales: Sales, spec: ModelSpec) -> Launch:
    if sales.opening_total and spec.sold_before:
        raise BassfitError(
            f"{sales.source}: its running total already includes what sold before the first "
            "period. Leave out --sold-before."
        )
    earlier = sales.values[0] if sales.opening_total else spec.sold_before or 0.0
    guessed = spec.launch is None and earlier > 0
    lead = _guessed_lead(sales, earlier) if guessed else _given_lead(sales, spec)
    before = np.full(lead, np.nan if spec.sold_before is None or earlier else 0.0)
    values = np.concatenate([before, sales.values])
    spans = np.concatenate([np.ones(lead, int), sales.spans])
    if sales.opening_total:
        spans[lead] = lead + 1
    elif earlier:
        values[lead - 1], spans[lead - 1] = earlier, lead

    notes: tuple[str, ...] = ()
    if guessed and lead:
        notes = (
            f"The launch is taken as {counted(lead, sales.frequency)} before the first period: "
            "long enough for sales rising steadily from zero to add up to what had sold. "
            "Give --launch if you know it.",
        )
    elif lead and spec.sold_before is None and not sales.opening_total:
        notes = (
            "What sold between the launch and the first period is unknown, and is left out of "
            "all totals. Give --sold-before if you know it.",
        )
    return Launch(lead, values, spans, bool(guessed), notes)


def _given_lead(sales: Sales, spec: ModelSpec) -> int:
    if spec.launch is None:
        return 0
    lead = -position_of(spec.launch, sales.periods)
    first = labels(sales.periods[:1])[0]
    if lead < 0 or (lead == 0 and spec.sold_before):
        raise BassfitError(
            f"{sales.source}: the launch is given as {spec.launch}, but there were sales before "
            f"that: the figures start in {first}. Give an earlier launch."
        )
    if lead > _LONGEST_LEAD:
        raise BassfitError(
            f"{sales.source}: the launch {spec.launch} is {counted(lead, sales.frequency)} before "
            f"the first figure, {first}. The limit is {_LONGEST_LEAD:,}. Check the date."
        )
    return lead


def _guessed_lead(sales: Sales, earlier: float) -> int:
    seen = np.flatnonzero(~np.isnan(sales.values))[int(sales.opening_total) :][:3]
    if not len(seen):
        raise BassfitError(
            f"{sales.source}: no period's own sales are left beside the opening total. Ignore "
            "fewer periods, or give --launch."
        )
    pace = sales.values[seen].sum() / sales.spans[seen].sum()
    longest = TIMESCALES[sales.frequency].longest_lead
    age = int(np.clip(round(2 * earlier / max(pace, 1e-6 * earlier)), 1, longest))
    return age - sales.opening_total
