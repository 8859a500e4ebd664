"""The sentence that sets an earlier forecast against what followed."""

import numpy as np
import pytest

from bassfit.fitting.text.hindsight import hindsight_sentence
from bassfit.periods.calendar import run_of

YEARS = "year,sales / 2019,1 / 2020,2 / 2021,3 / 2022,{} / 2023,{}"


def forecast_from(sales, cut, horizon):
    """In each period the draws are 1 to 100."""
    draws = np.tile(np.arange(1.0, 101)[:, None], horizon)
    return draws, run_of(sales.periods, cut, cut + horizon)


@pytest.mark.parametrize(("last", "where"), [(11, "below"), (12, "within"), (171, "above")])
def test_it_counts_only_the_periods_that_have_happened(read, last, where):
    sales = read(YEARS.format(10, last))
    assert hindsight_sentence(*forecast_from(sales, 3, 6), sales) == (
        f"In the 2 years that followed, {10 + last} were sold: {where} the 80% range for that "
        "time, 21.8 to 180."  # twice the 10% and 90% points, 10.9 and 90.1
    )
    assert hindsight_sentence(*forecast_from(sales, 3, 2), sales).endswith(
        f"{where} the 80% range."
    )


def test_it_leaves_out_gaps_and_says_nothing_of_the_future(read):
    sales = read(YEARS.format("", 40))
    said = hindsight_sentence(*forecast_from(sales, 2, 3), sales)
    assert "2 years that followed and have figures, 43 were sold: within" in said
    assert hindsight_sentence(*forecast_from(sales, 5, 3), sales) is None
