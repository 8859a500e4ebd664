"""Every kind of page, in a real browser."""

import base64
import re
import sys
from dataclasses import replace
from html import escape

import pandas as pd
import pytest

import bassfit
from bassfit.cli.main import main
from bassfit.plots.style import shortened
from bassfit.report.page import report_html, sections_html
from bassfit.section import Presented, Section, section_of

NAME = '<b>x</b> $5 & $6 =1+1 日本語 "><script>alert(1)</script> ' + "long" * 20


class Awkward(Presented):
    def _section(self):
        wide = pd.DataFrame({f"{NAME} {at}": [NAME, NAME, "1 million"] * 9 for at in range(3)})
        figure = NAME, lambda ax: ax.set_ylabel(shortened(NAME))
        return Section(NAME, [f"WARNING: {NAME}"], [NAME], [wide, wide[:0]], [figure], [NAME])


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


def test_a_name_stays_text_in_the_page_and_its_plots(pages):
    page = next(
        path for path in pages if path.name == "report.html" and path.parent.name != "many"
    ).read_text()
    assert page.count("<script") == 1
    assert "<b>" not in page
    plots = re.findall(r'<img src="data:image/svg\+xml;base64,([^"]+)', page)
    assert any(escape("<b>x</b> $5 & $6") in base64.b64decode(plot).decode() for plot in plots)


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
    monkeypatch.setitem(sys.modules, "bassfit.report.figures", None)
    page = report_html(ipod, ipod.forecast(4))
    assert page.count('<figure class="chart"') == 2
    assert re.findall("<h2>(.*)</h2>", page)[-1] == "The model&#39;s parameters"


def test_a_what_if_gets_a_chart_whose_scale_can_go_below_zero(ipod):
    page = sections_html("", "", [section_of(ipod.what_if(q=0.2, horizon=2))])
    assert "<img" not in page
    assert 'type="checkbox" value="log"' not in page
    assert all(float(low) < 0 for low in re.findall('data-low="(.*?)"', page) or [0])
