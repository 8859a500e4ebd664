import pandas as pd
import pytest

import bassfit
from bassfit.results.chart import runs_of
from bassfit.sales.promotions import promoted_periods

SALES = [100, 110, 200, 210, 140, 150, 300, 170, None, None]


@pytest.mark.parametrize(
    ("values", "label", "runs"),
    [
        ([0, 0, 5, 3, 0, None, 4, 0, 0, 2], "x", [(2, 4), (6, 7), (9, 10)]),
        ([None, None, 1, 1, None, None, 1, None, None, None], "x", [(2, 4), (6, 7)]),
        ([10, 10, 8, 8, 10, None, 7, 10, 10, 12], "x below 10", [(2, 4), (6, 7)]),
        ([2, 2, 9, 8, 2, 2, 9, 1, 2, 2], "x above 2", [(2, 4), (6, 7)]),
        ([0, 2, 9, 8, 2, 2, 9, 2, 2, 2], "x above 2", [(2, 4), (6, 7)]),
        ([3] * 10, None, None),
        ([1] * 10, None, None),
        ([0] * 10, None, None),
    ],
)
def test_promotions_are_where_a_driver_leaves_its_usual_level(values, label, runs):
    frame = pd.DataFrame({"period": range(1, 11), "sales": SALES, "x": values})
    found = promoted_periods(bassfit.read_sales(frame, sales="sales", drivers=["x"]))
    assert [(one.label, [(x[0], x[-1] + 1) for x in runs_of(one.on[:10])]) for one in found] == (
        [(label, runs)] if label else []
    )
