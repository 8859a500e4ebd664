"""The shared chart: its axes by themselves, and the rest in a real browser."""

import base64
import hashlib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bassfit.fitting.forecast import FutureSales, History, timeline_of
from bassfit.periods.calendar import run_of
from bassfit.results.render.axes import scale_for, time_ticks
from bassfit.results.render.chart import chart_html
from bassfit.results.render.templating import chart_script, chart_style
from bassfit.sales.series import Sales

NAME = "<b>x</b> '\"&amp; 日本語"
QUICK = settings(max_examples=60, deadline=None, derandomize=True)


class Future(FutureSales):
    _section = None


def chart(values, later=(), spread=1.0, key=""):
    """Three months are forecast, with the quantiles 1,000 + 10 x `spread` x the level."""
    periods = pd.period_range("2024-01", periods=len(values) + len(later), freq="M")
    drivers = pd.DataFrame({NAME: (np.arange(len(periods)) == 1) * 1.0}, periods)
    figures = np.array([*values, *later], float)
    whole = Sales(periods, figures, np.ones(len(periods), int), name=NAME, drivers=drivers)
    sales = replace(whole.head(len(values)), uncut=whole if later else None)
    draws = np.tile(1000 + 10 * spread * np.arange(101.0), (3, 1)).T
    future = Future(History(sales, sales.total + 5, "month", False), draws)
    return chart_html(timeline_of(future).chart(key=key))


@QUICK
@given(st.lists(st.floats(-1e30, 1e30) | st.just(np.nan), min_size=1, max_size=4), st.booleans())
def test_a_scale_has_a_few_ticks_and_holds_every_value_that_it_can(values, log):
    values = np.array(values)
    ticks = scale_for(values, log).ticks
    assert 2 <= len(ticks) <= 11
    assert (np.diff(ticks) > 0).all()
    held = values[values > max(np.nanmax(values, initial=0) * 1e-6, 1e-90)]
    held = held if log else values[abs(values) > 1e-90]
    assert (held >= ticks[0] - 1e-9 * abs(ticks[0])).all()
    assert (held <= ticks[-1] * (1 + 1e-9)).all()


@QUICK
@given(
    st.sampled_from([*"DWMQY", ""]), st.integers(0, 400), st.integers(1, 3000) | st.integers(1, 60)
)
def test_every_calendar_gets_a_few_distinct_dates(code, start, count):
    first = pd.period_range("1990", periods=1, freq=code) if code else pd.RangeIndex(1, 2)
    ticks = dict(time_ticks(run_of(first, start, start + count)))
    assert min(count, 2) <= len(set(ticks.values())) == len(ticks) <= 9


def test_a_date_marks_the_start_of_what_it_names():
    months = pd.period_range("2019-03", "2024-05", freq="M")
    assert time_ticks(months) == [(10 + 12 * k, str(2020 + k)) for k in range(5)]
    days = pd.period_range("2024-01-20", "2024-05-10", freq="D")
    assert time_ticks(days)[0] == (12, "Feb 2024")


@pytest.fixture(scope="module")
def page(browser):
    """Empty, and with a policy that allows nothing but the charts' own script and style sheet."""
    script, style = chart_script(), chart_style()
    allowed = [
        base64.b64encode(hashlib.sha256(x.encode()).digest()).decode() for x in (script, style)
    ]
    policy = "default-src 'none'; script-src 'sha256-{}'; style-src 'sha256-{}'".format(*allowed)
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.set_content(
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f"<style>{style}</style><script>{script}</script><main></main>"
    )
    yield page
    assert not faults


def put(page, fragment):
    page.evaluate("html => document.querySelector('main').innerHTML = html", str(fragment))


def reading(page):
    return page.inner_text(".chart-reading").splitlines()


@pytest.mark.slow
def test_the_pointer_and_the_keys_read_out_each_period(page):
    put(page, chart([100, 123456, np.nan, 400], later=[1700]))
    frame = page.locator(".chart-frame").bounding_box()
    page.mouse.move(frame["x"] + frame["width"] * 1.5 / 7, frame["y"] + 20)
    assert reading(page) == ["2024-02", "Sold: 123,456", f"Promoted: {NAME}"]
    page.mouse.move(0, 0)
    assert reading(page) == []

    page.focus(".chart-frame")
    ahead = ["Median forecast: 1,500", "80% range: 1,100 to 1,900"]
    assert reading(page) == ["2024-05", *ahead, "What happened: 1,700"]
    for key, expected in (
        ("End", ["2024-07", *ahead]),
        ("ArrowRight", ["2024-07", *ahead]),
        ("Home", ["2024-01", "Sold: 100"]),
        ("ArrowRight", ["2024-02", "Sold: 123,456", f"Promoted: {NAME}"]),
        ("ArrowRight", ["2024-03", "No figure"]),
        ("Escape", []),
    ):
        page.keyboard.press(key)
        assert reading(page) == expected
    for key in ("Shift+Tab", "Shift+Tab", "Space", "Tab", "Tab", "ArrowLeft"):
        page.keyboard.press(key)
    assert reading(page) == ["2024-04", "Sold: 123,961"]
    assert page.inner_text(".chart-title") == f"{NAME}, in all"


def values_at_the_bands_ends(page, log):
    """As a reader would find them: by the labels of the grid lines that can be seen."""
    frame, band, grid = page.evaluate(
        """() => {
        const box = (x) => x.getBoundingClientRect();
        const seen = (all) => [...document.querySelectorAll(all)].filter((x) => box(x).width);
        const ends = (x) => [box(x).bottom, box(x).top];
        const lines = seen(".chart-grid line").map((x) => [ends(x)[0], x.nextSibling.textContent]);
        return [ends(seen(".chart-frame")[0]), ends(seen(".chart-band")[0]), lines.reverse()];
        }"""
    )
    assert frame[1] - 1 <= band[1] < band[0] <= frame[0] + 1
    labelled = np.array([float(text.replace("k", "e3").replace("M", "e6")) for _, text in grid])
    found = np.interp(band, [y for y, _ in grid], np.log(labelled) if log else labelled)
    return np.exp(found) if log else found


def test_each_view_shows_the_whole_band_without_scripts(browser):
    page = browser.new_page(java_script_enabled=False)
    page.set_content(f"<style>{chart_style()}</style>{chart([100, 200, 0, 400], spread=9)}")
    for switch, log, ends in (
        (None, False, (1900, 9100)),
        ("log", True, (1900, 9100)),
        ("cumulative", True, (705 + 1900, 705 + 3 * 9100)),
        ("log", False, (705 + 1900, 705 + 3 * 9100)),
    ):
        if switch:
            page.press(f"[value={switch}]", "Space")
        assert values_at_the_bands_ends(page, log) == pytest.approx(ends, rel=0.02)


def test_a_long_history_opens_close_up_and_a_new_chart_keeps_the_view(page):
    long = chart(list(range(1, 241)), key="kept")
    for first in ("2024-01", "2040-01"):
        put(page, long)
        page.press("[value=whole]", "Space")
        page.press(".chart-frame", "Home")
        assert reading(page)[0] == first
    page.press("[value=whole]", "Space")
    put(page, chart(list(range(1, 241)), key="another"))
    assert not page.is_checked("[value=whole]")
