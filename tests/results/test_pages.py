"""Every kind of page, in a real browser."""

import base64
import re
import sys
from dataclasses import replace
from html import escape

import pytest

import bassfit
from bassfit.briefings.forecast import forecast_report
from bassfit.cli.main import main
from bassfit.plots.style import shortened
from bassfit.results.render.page import page_html
from bassfit.results.report import Picture, Section
from bassfit.results.result import Result, report_of
from bassfit.results.table import Column, Table

NAME = '<b>x</b> $5 & $6 =1+1 日本語 "><script>alert(1)</script> ' + "long" * 20


class Awkward(Result):
    def _section(self):
        wide = Table([Column(f"{NAME} {at}", [NAME, NAME, "1 million"] * 9) for at in range(3)])
        picture = Picture(NAME, lambda ax: ax.set_ylabel(shortened(NAME)))
        tables = [wide, wide.rows(slice(0))]
        return Section(NAME, [NAME], [NAME], tables, [picture], [NAME], [NAME])


@pytest.fixture(scope="module")
def pages(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    sales = bassfit.read_sales(root / "data" / "air_conditioners.csv").head(7)
    fit = bassfit.fit(replace(sales, name=NAME, source=NAME))
    extras = [
        fit.what_if(p=2),
        bassfit.backtest(fit.sales, cuts=1),
        Awkward(),
    ]
    bassfit.write_report(folder / "report.html", fit, 30, extras)
    bassfit.write_report(folder / "prelaunch.html", bassfit.prelaunch(5000, frequency="week"))
    rows = (f"{name},{2020 + k},{k * k + 2}" for name in ("=1+1", "<b>x</b>") for k in range(4))
    (folder / "long.csv").write_text("\n".join(("product,year,sales", *rows, "short,2020,1")))
    main(["forecast", str(folder / "long.csv"), "--by", "product", "--out", str(folder / "many")])
    return sorted(folder.rglob("*.html"))


@pytest.mark.slow
def test_a_name_stays_text_in_the_page_and_its_plots(pages):
    page = next(
        path for path in pages if path.name == "report.html" and path.parent.name != "many"
    ).read_text()
    assert page.count("<script") == 1
    assert "<b>" not in page
    plots = re.findall(r'<img src="data:image/svg\+xml;base64,([^"]+)', page)
    assert any(escape("<b>x</b> $5 & $6") in base64.b64decode(plot).decode() for plot in plots)


@pytest.mark.slow
def test_no_errors_requests_or_overflow(pages, browser):
    assert len(pages) == 3
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on(
        "request", lambda request: request.is_navigation_request() or faults.append(request.url)
    )
    for path in pages:
        page.goto(path.as_uri())
        for chart in page.locator(".chart").all()[:1]:
            chart.locator(".chart-frame").press("End")
            assert "80% range" in chart.locator(".chart-reading").inner_text()
        for media, width in (("screen", 1280), ("screen", 360), ("print", 680)):
            page.emulate_media(media=media)
            page.set_viewport_size({"width": width, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, (path, width)
        assert page.evaluate("[...document.querySelectorAll('td')].every(x => x.checkVisibility())")
        assert page.evaluate("[...document.images].every(image => image.naturalWidth)")
        page.emulate_media(media="screen")
    assert not faults


def test_the_default_report_needs_no_matplotlib_and_ends_with_the_parameters(ipod, monkeypatch):
    monkeypatch.setitem(sys.modules, "bassfit.results.render.pictures", None)
    page = page_html(forecast_report(ipod, ipod.forecast(4)))
    assert page.count('<figure class="chart"') == 2
    assert re.findall("<h2>(.*)</h2>", page)[-1] == "The model&#39;s parameters"


def test_a_what_if_gets_a_chart_whose_scale_can_go_below_zero(ipod):
    page = page_html(report_of(ipod.what_if(q=0.2, horizon=2)))
    assert "<img" not in page
    assert 'type="checkbox" value="log"' not in page
    assert all(float(low) < 0 for low in re.findall('data-low="(.*?)"', page) or [0])
