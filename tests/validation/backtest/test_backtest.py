import numpy as np
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError


def test_nothing_after_a_cut_reaches_its_fit(root):
    quarters = pd.read_csv(root / "data" / "ipod_early.csv")[:14]
    changed = quarters.copy()
    changed.iloc[10:, 1] = [7, 0, 10**10, 3]  # small counts, a zero, a new scale and new seasons
    one, other = (bassfit.backtest(x, cuts=[10], horizon=4).to_frame() for x in (quarters, changed))
    quantiles = [name for name in one if name[-1].isdigit()]
    pd.testing.assert_frame_equal(one[quantiles], other[quantiles])
    alone = bassfit.fit(quarters[:10]).forecast(4).to_frame()
    np.testing.assert_allclose(one["sales_50"][:4], alone["sales_50"], rtol=0.01)


def test_scores_with_a_zero_and_a_gap_in_the_held_out_sales():
    result = bassfit.backtest([4, 9, 15, 20, 0, np.nan, 31, 12], cuts=[3, 4], horizon=4)
    summary = result.summary().set_index(["method", "horizon"])
    assert np.isfinite(summary.to_numpy()).all()
    assert summary.loc["bassfit", "forecasts"].tolist() == [2, 1, 1, 2]
    assert summary.loc[("naive", 3), "error"] == pytest.approx(np.log(31 / 20))
    assert summary.loc[("bassfit", 1), "coverage_80"] == 0.5
    assert "plain Bass" in repr(result)
    assert len(result.plot_errors().lines) == 3


@pytest.mark.parametrize(
    ("sales", "cuts"), [([1, 2, 3], 6), ([1, 2, 3, 4], [4]), ([1, 2, 3, 4], 0)]
)
def test_impossible_cuts_are_a_clear_error(sales, cuts):
    with pytest.raises(BassfitError, match=r"four values|cuts"):
        bassfit.backtest(sales, cuts=cuts)
