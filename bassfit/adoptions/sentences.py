"""What a fit of adoptions found, in words."""

import math

import pandas as pd

from bassfit.adoptions.clock import Clock
from bassfit.adoptions.record import Record
from bassfit.adoptions.sampling.posterior import Shuffled
from bassfit.wording import amount

SIGNIFICANT = 0.05
DOUBTFUL_CHANCES = (
    "the data show no clear peer effect, so the gaps between the chances may not be real."
)
DOUBTFUL_SEEDS = "the data show no clear peer effect, so the seeds may sway nobody at all."


def reading_sentence(record: Record) -> str:
    observed = record.observed
    size, adopting, earlier = len(observed.closes), observed.adopting.sum(), observed.earlier.sum()
    before = f"{earlier:,} had adopted before, " if earlier else ""
    return (
        f"Followed {size:,} people on the {record.network.name} for {record.clock.describe()}: "
        f"{before}{adopting:,} adopted and {size - adopting - earlier:,} did not."
    )


def peer_sentence(shuffled: Shuffled) -> str:
    if math.isnan(shuffled.p_value):
        return (
            "These data cannot show a peer effect: the links fit the times equally well however "
            "the times are shuffled among people. So q and r rest on the overall trend alone."
        )
    among = (
        "among people" if shuffled.groups == 1 else f"within {shuffled.groups:,} separate groups"
    )
    test = f"when the same times are shuffled {among} (p-value {amount(shuffled.p_value, 2)})"
    if shuffled.p_value <= SIGNIFICANT:
        return (
            "The data show a peer effect: people adopt with or after their neighbours more often "
            f"than {test}. Neighbours who are simply alike would look the same, and a trend "
            "that everyone shares can inflate q."
        )
    return (
        "The data show no clear peer effect: people do not adopt with or after their neighbours "
        f"clearly more often than {test}. The model credits any rise in adoption to word of "
        "mouth, whatever its cause, so do not read q and r below as influence."
    )


def findings(table: pd.DataFrame, clock: Clock) -> list[str]:
    share = table.loc["peer_share"]
    return [
        f"The model puts {share['median']:.0%} of the adoptions down to neighbours "
        f"(80% range {share['low']:.0%} to {share['high']:.0%}).",
        _influence_sentence(table.loc["influence"], clock),
    ]


def _influence_sentence(influence: pd.Series, clock: Clock) -> str:
    units = "units of time" if clock.unit == "unit of time" else f"{clock.unit}s"
    median, low, high = (amount(influence[column], 2) for column in ("median", "low", "high"))
    if influence["low"] > clock.span:
        return f"Influence hardly fades in the time observed: it probably lasts over {low} {units}."
    lasting = f"{median} {units} on average (80% range {low} to {high})"
    if influence["decided_by"] == "prior":
        return f"The data hardly say how long influence lasts: the prior sets {lasting}."
    partly = ", which rests partly on the prior" if influence["decided_by"] == "both" else ""
    return f"An adopter's influence lasts {lasting}{partly}."
