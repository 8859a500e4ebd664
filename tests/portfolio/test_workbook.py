import io

import numpy as np
import pandas as pd
import pytest

from bassfit import forecast_portfolio
from bassfit.portfolio import sheets as portfolio_sheets
from bassfit.results.render.workbook import workbook_bytes
from bassfit.results.result import report_of

RANGE = ["Forecast", "Low (10%)", "High (90%)"]


def sheets_of(portfolio):
    return pd.read_excel(io.BytesIO(workbook_bytes(report_of(portfolio))), None, engine="calamine")


def test_the_sheets_agree_with_the_tables(portfolio, long_table):
    sheets = sheets_of(portfolio)
    rows = sheets["Series by period"].set_index(["Series", "Period"])
    for name, year, sold in long_table.itertuples(index=False):
        assert list(rows.loc[(name, year), ["Starts on", "Sold"]]) == [
            pd.Timestamp(year, 1, 1),
            sold,
        ]
    frame = portfolio.to_frame().astype({"period": int}).set_index(["series", "period"])
    assert len(rows) == len(long_table) + len(frame)
    quantiles = ["sales_point", "sales_10", "sales_90"]
    np.testing.assert_allclose(rows.loc[frame.index, RANGE], frame[quantiles], rtol=5e-3)
    total = portfolio.total().to_frame()[quantiles]
    np.testing.assert_allclose(sheets["Forecast"][RANGE].dropna(), total, rtol=5e-3)
    expected = portfolio.summary().sort_values("total_50", ascending=False)["total_point"]
    assert list(sheets["Series"]["Series"]) == list(expected.index)
    np.testing.assert_allclose(sheets["Series"]["Forecast"], expected, rtol=5e-3)


@pytest.mark.filterwarnings("ignore:the data")
@pytest.mark.parametrize(
    ("most", "rows", "said"),
    [(26, 25, "only the last 2 periods of history"), (9, 9, "only the 3 largest series and no")],
)
def test_too_many_rows_cost_history_first_and_the_summary_says_so(
    fitted, monkeypatch, most, rows, said
):
    monkeypatch.setattr(portfolio_sheets, "_MOST_ROWS", most)
    monkeypatch.setattr(portfolio_sheets, "_BATCH", 2)
    lengths = {"a": 5, "b": 5, "c": 5, "d": 5, "shaky": 5, "unsold": 1}
    data = pd.DataFrame(
        [
            (name, name < "c", 2020 + k, (len(name) + k) * (name != "unsold"))
            for name in lengths
            for k in range(lengths[name])
        ],
        columns=["product", "early", "year", "sales"],
    ).replace({"early": {True: "=x", False: "y"}})
    result = forecast_portfolio(data, "product", group="early", horizon=3)
    sheets = sheets_of(result)
    assert len(sheets["Series by period"]) == rows
    assert said in sheets["Summary"].iloc[-1, 0]
    assert list(sheets["Series"]["Status"]) == [*["ok"] * 4, "unconverged", "failed"]
    groups = sheets["Groups"].set_index(["Group", "Period"])
    truth = result.total("=x").to_frame()["sales_point"].sum()
    assert groups.loc[("=x", "Next 3 years"), "Forecast"] == pytest.approx(truth, rel=5e-3)
