"""Intervals, futures and tables, which every result is made of."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure

import bassfit
from bassfit.results.briefing import csv_text
from bassfit.results.chart import Chart, Trace
from bassfit.results.future import Future
from bassfit.results.interval import Interval
from bassfit.results.render.notebook import notebook_html
from bassfit.results.render.page import page_html
from bassfit.results.render.terminal import terminal_text
from bassfit.results.render.workbook import workbook_bytes
from bassfit.results.report import Medium, Report, Section
from bassfit.results.table import CHANCE, ROUGH, Column, IntervalColumn, Table

QUICK = settings(max_examples=60, deadline=None, derandomize=True)
DRAWS = st.lists(st.lists(st.floats(0, 1e9), min_size=3, max_size=3), min_size=1, max_size=30)


@QUICK
@given(DRAWS)
def test_an_interval_is_numpys_and_the_points_add_up_to_its_median(draws):
    future = Future(pd.RangeIndex(3), np.array(draws))
    np.testing.assert_allclose(Interval.of(draws), np.percentile(draws, (50, 10, 90), axis=0))
    assert future.total == pytest.approx(np.percentile(np.sum(draws, axis=1), (50, 10, 90)))
    assert future.points.sum() == pytest.approx(future.total.median)


def test_infinite_draws_give_no_nan():
    assert Interval.of([1, np.inf, np.inf, np.inf]) == (np.inf, np.inf, np.inf)


def test_every_renderer_shows_the_same_values():
    columns = [
        Column("plan", ["=best"]),
        IntervalColumn("sales", [Interval(163_303, -90_001, 250_000.5)], ROUGH),
        Column("chance", [0.7], CHANCE),
    ]
    shown = Section("Plans", tables=[Table(columns)], warnings=["too few sales."])
    report = Report("Title", sections=[shown, Section("Method", ["detail"], media=Medium.PAGE)])
    for render in (terminal_text, notebook_html, page_html):
        text = render(report)
        for words in ("160,000", "-90,000 to 250,000", "70%", "WARNING: too few sales."):
            assert words in text
        assert ("detail<" in text or "detail\n" in f"{text}\n") == (render is page_html)
    *_, headings, cells = openpyxl.load_workbook(io.BytesIO(workbook_bytes(report)))["Plans"].rows
    assert [cell.value for cell in cells] == ["=best", 163_303, -90_001, 250_000.5, 0.7]
    assert [cell.number_format for cell in cells] == ["@", "#,##0", "#,##0", "#,##0", "0%"]
    assert headings[2].value == "sales, low (10%)"


def test_text_in_a_csv_is_never_a_formula():
    frame = pd.DataFrame({"=a": ["=1+1", "x", None], "period": ["-1", "0", "1"], "b": [-1, 0, 1]})
    assert csv_text(frame) == "'=a,period,b\n'=1+1,-1,-1\nx,0,0\n,1,1\n"


@pytest.mark.parametrize(("top", "scale"), [(50, "linear"), (500, "log")])
def test_a_high_band_gets_the_same_scale_in_a_plot_and_on_a_page(top, scale):
    from bassfit.plots.chart import plot_chart
    from bassfit.results.render.chart import chart_html

    trace = Trace("forecast", "x", np.full(2, 10.0), {"80% range": np.array([[1, 1], [top, top]])})
    chart = Chart("Sales", pd.RangeIndex(2), "period", {"sales": [trace]})
    ax = plot_chart(chart, Figure().add_subplot())
    assert ax.get_yscale() == scale and ax.get_ylim()[1] >= top
    assert ('value="log" checked' in chart_html(chart)) == (scale == "log")


def test_a_forecast_an_order_and_a_target_agree_in_their_summaries(ipod):
    forecast = ipod.forecast(4)
    total, order = forecast.summary(), forecast.order(20, 12)
    assert total.loc["sales", "median"] == pytest.approx(forecast.to_frame()["sales_point"].sum())
    assert list(order.summary().loc["demand"]) == pytest.approx(total.loc["sales"])
    assert tuple(order.summary().loc["profit"][1:]) == pytest.approx(order.profit_range)
    assert list(forecast.target(1e8).summary().loc["sold"]) == list(total.loc["cumulative"])


def test_warnings_are_a_list(ipod):
    assert ipod.warnings == []
    with pytest.warns(bassfit.PlanWarning):
        (warning,) = ipod.what_if(p=2, start="2020Q1").warnings
    assert warning.startswith("what the plan does from 2020Q1")


def test_diagnostics_are_frozen_and_unpack_as_they_always_have(ipod):
    found = ipod.convergence
    assert tuple(found) == (found.r_hat, found.effective_draws, found.diverging, found.attempts)
    assert bassfit.Convergence.from_dict(found.to_dict()) == found
    with pytest.raises(AttributeError):
        found.sampler = "nuts"
