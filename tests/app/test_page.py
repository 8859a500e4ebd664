"""The page in a real browser. Its figures must be those of the command that it shows."""

import contextlib
import re
import shlex
import shutil
import threading
from datetime import date
from pathlib import Path

import pandas as pd
import pytest
from playwright.sync_api import expect

from bassfit.app import jobs, one_series, uploads
from bassfit.cli.main import main
from bassfit.progress import progress
from bassfit.tables import limits
from bassfit.wording import amount

pytestmark = pytest.mark.slow

PATIENCE = 120_000  # ms; a first fit compiles
NAME = '<img src=x onerror="alert(1)"> $5 & =1+1 日本語'
YEARS = "year,sales / 2019,30 / 2020,70 / 2021,150 / 2022,260 / 2023,340"


class Tab:
    def __init__(self, page, folder):
        self.page, self.folder = page, folder

    def settle(self, state="ready"):
        self.page.wait_for_function(
            "() => !['busy', 'empty'].includes(document.body.dataset.state)"
        )
        assert self.page.get_attribute("body", "data-state") == state, self.text("#problem")

    def open(self, path, state="ready"):
        self.page.set_input_files("#file", path)
        self.settle(state)

    def set(self, state="ready", **values):
        for name, value in values.items():
            control = self.page.locator(f"[name={name}]")
            if not control.is_visible():
                self.page.locator(f"details:has([name={name}]) > summary").click()
            if value is True:
                control.check()
            elif control.evaluate("control => control.matches('select')"):
                control.select_option(value)
            else:
                control.fill(value)
                control.press("Enter")
        self.settle(state)

    def text(self, selector):
        return " ".join(self.page.text_content(selector).split())

    def rows(self, selector):
        cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
        return self.page.eval_on_selector_all(f"{selector} tbody tr", cells)

    def run_the_command(self, *flags):
        """It must have just these flags. Gives the folder of its results."""
        words = shlex.split(self.page.text_content("#command"))
        is_kept = words[-2:] == ["--out", "."]
        assert words[3 : -2 if is_kept else None] == list(flags)
        folder = Path(self.text("#project-folder") or self.folder)
        with contextlib.chdir(folder):
            assert main(words[1:]) in (0, 1)
        return folder if is_kept else folder / "bassfit-out"

    def shows(self, frame, selector='[id="The forecast in figures"] .table:first-of-type'):
        figures = frame[["sales_10", "sales_point", "sales_90", "cumulative_50"]].map(amount)
        expected = [[str(x), *row] for x, row in zip(frame["period"], figures.values, strict=True)]
        assert self.rows(selector) == expected

    def tiles(self):
        pairs = "all => all.map(tile => [...tile.children].slice(0, 2).map(x => x.textContent))"
        return dict(self.page.eval_on_selector_all(".tiles > div", pairs))

    def tab_to(self, selector, key="Tab"):
        for _ in range(120):
            self.page.keyboard.press(key)
            if self.page.evaluate("selector => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"{key} never reaches {selector}")

    def give_newer(self, path, state="ready", control="#newer"):
        with self.page.expect_request("**/answer"):
            self.page.set_input_files(control, path)
        self.settle(state)

    def agrees(self, *flags):
        out = self.run_the_command(*flags)
        self.shows(frame := pd.read_csv(out / "forecast.csv"))
        self.page.mouse.move(0, 0)  # or the pointer might choose the period
        self.page.focus("#chart .chart-frame")
        assert f"Median forecast: {amount(frame['sales_50'][0])}" in self.text(
            "#chart .chart-reading"
        )
        return out

    def downloads(self, out):
        for name in ("report.html", "forecast.xlsx"):
            with self.page.expect_download() as download:
                self.page.click(f'[data-download="{name}"]')
                self.settle()
            named = rf".+-forecast-{date.today()}.*\{Path(name).suffix}"
            assert re.fullmatch(named, download.value.suggested_filename)
            assert Path(download.value.path()).read_bytes() == (out / name).read_bytes(), name

    def fits_a_phone(self):
        size = self.page.viewport_size
        self.page.set_viewport_size({"width": 340, "height": 700})
        assert self.page.evaluate("document.documentElement.scrollWidth") <= 340
        self.page.set_viewport_size(size)


@pytest.fixture
def new_tab(browser, address, tmp_path):
    """No tab may raise, open a dialog, break its content policy or reach beyond the app."""
    context, faults = browser.new_context(viewport={"width": 1366, "height": 768}), []
    context.set_default_timeout(PATIENCE)
    expect.set_options(timeout=PATIENCE)
    context.on("weberror", lambda error: faults.append(error.error))
    context.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    context.on("console", lambda said: "Policy" in said.text and faults.append(said.text))
    context.on("request", lambda sent: address in sent.url or faults.append(sent.url))

    def new_tab():
        page = context.new_page()
        page.goto(address)
        return Tab(page, tmp_path)

    yield new_tab
    context.close()
    assert not faults


@pytest.fixture
def tab(new_tab):
    return new_tab()


@pytest.fixture
def promotion(root, tmp_path):
    return shutil.copy(root / "data" / "simulated_promotion.csv", tmp_path)


def test_what_you_know_gives_the_commands_figures(tab, promotion):
    tab.open(promotion)
    assert '"sales" from simulated_promotion.csv: 24 months' in tab.text("#read")
    assert tab.rows("#first-rows")[0] == ["2024-01", "361", "0"]
    soon = pd.read_csv(tab.agrees() / "forecast.csv")["sales_point"][:3].sum()
    assert tab.tiles()["Next 3 months"] == amount(soon)
    tab.page.evaluate("scrollTo(0, 0)")
    for part in (".tiles", "#chart .chart-frame", "[data-download] >> nth=1"):
        expect(tab.page.locator(part)).to_be_in_viewport(ratio=1)
    assert not re.search(r"--\w|\bprior\b|\bp\b|stock for", tab.page.inner_text("form"))
    tab.set(like="app", horizon="5", successor="2026-03")
    tab.agrees("--like", "app", "--successor", "2026-03", "--horizon", "5")
    tab.set(successor="", like="", horizon="", market_size="90000..120000")
    tab.agrees("--market-size", "90000..120000")


def test_a_plan_and_an_order_reach_the_page_and_the_downloads(tab, promotion, capsys):
    tab.open(promotion)
    tab.set(order_price="9,5")
    expect(tab.page.get_by_text("needs both a price and a cost")).to_be_visible()
    tab.set(order_cost="4", order_salvage="-1", order_periods="3", driver="campaign", moves="p")
    tab.set(plan_p="100", plan_q="10%", plan_give_away="500", plan_set="1")
    tab.set(plan_start="2026-02", plan_periods="3")
    out = tab.agrees(
        *("--driver", "campaign:p", "--what-if"),
        "p=2,q=1.1,give_away=500,set.campaign=1,start=2026-02,periods=3",
        *("--price", "9.5", "--cost", "4", "--salvage=-1", "--periods", "3"),
    )
    printed = " ".join(capsys.readouterr().out.split())
    said = tab.page.locator(
        "#details [open] > :is(ul, p) :is(li), #details [open] > p"
    ).all_text_contents()
    assert len(said) > 6
    assert [sentence for sentence in said if sentence not in printed] == []
    assert f"Order {tab.tiles()['Order']} for" in printed
    assert "does not include the plan" in tab.text("#top") and "as you assume" in tab.text("#top")
    assert "Extra sales" in tab.text("#details .chart-title")
    tab.fits_a_phone()
    tab.downloads(out)


def test_it_works_by_keyboard_alone(tab, root, ipod):
    page, keys, tab_to = tab.page, tab.page.keyboard, tab.tab_to
    tab_to("#file")
    tab_to('[data-example="ipod.csv"]')
    keys.press("Enter")
    tab.settle()
    tab_to("#slider")
    for _ in range(3):
        keys.press("ArrowLeft")
    tab.settle()
    assert tab.text("#cut-off-label") == "2006Q2"
    sold = pd.read_csv(root / "data" / "ipod.csv")["iPods sold"]
    assert f"8 quarters that followed, {amount(sold[19:27].sum())} were" in tab.text("#lead")
    assert "What happened" in tab.text("#chart .chart-legend")
    keys.press("ArrowRight")
    tab_to("[name=like]")
    keys.press("Home")
    tab.settle()
    tab.shows(ipod.forecast(8).to_frame())  # which never saw the later quarters

    tab_to("#take-away summary")
    keys.press("Enter")
    tab_to("#own-file")
    with page.expect_download() as download:
        keys.press("Enter")
    download.value.save_as(tab.folder / download.value.suggested_filename)
    tab.downloads(out := tab.agrees("--until", "2006Q3", "--horizon", "8"))
    assert "What happened" in (out / "report.html").read_text()
    unlabelled = "all => all.filter(control => !control.labels.length && !control.ariaLabel).length"
    assert page.eval_on_selector_all("select, input:not([type=hidden])", unlabelled) == 0
    tab_to("#start-again", "Shift+Tab")
    keys.press("Enter")
    expect(page.locator("#file")).to_be_focused()


def months(save, values, name="kettle.csv"):
    periods = pd.period_range("2025-01", periods=len(values), freq="M")
    return save(" / ".join(["month,units", *map("{},{}".format, periods, values)]), name)


KETTLE = [120, 190, 310, 380, 470, 440, 520, 560, 530, 570]


def test_a_project_comes_back_month_after_month(tab, save, projects, capsys):
    page = tab.page
    tab.open(months(save, KETTLE[:8]))
    tab.set(order_price="20", order_cost="12", order_on_hand="1k", like="product")
    before = tab.tiles()
    page.reload()
    tab.settle()
    assert tab.tiles() == before and page.input_value("[name=order_on_hand]") == "1k"

    tab.give_newer(months(save, [*KETTLE[:8], 5300], "september.csv"))
    assert "Since last time: for 2025-09" in tab.text("#top") and "surprise" in tab.text("#top")
    page.get_by_role("button", name="Leave it out").click()
    tab.settle()
    assert "surprise" not in tab.text("#top") and "--ignore 2025-09" in tab.text("#command")
    tab.set(ignore="")

    page.click("#start-again")
    page.wait_for_selector('[data-project="kettle"]')
    assert str(projects) in tab.text("#start")
    row = page.locator('[data-project="kettle"]')
    row.get_by_role("button", name="Rename").click()
    row.get_by_label("New name").fill("Blue kettle")
    page.keyboard.press("Enter")
    tab.give_newer(months(save, KETTLE), control='[data-project="Blue kettle"] [type=file]')
    assert "2025-09 from 5,300 to 530" in tab.text("#top")
    folder = projects / "Blue kettle"
    assert set(pd.read_csv(folder / "archive.csv")["origin"]) == {"2025-08", "2025-09", "2025-10"}
    assert main(["forecast", str(folder)]) == 0
    assert f"Order {tab.tiles()['Order']} for" in capsys.readouterr().out

    kept = (folder / "archive.csv").read_bytes()
    tab.give_newer(months(save, [9, 30, 20, 25], "toaster.csv"), "refused")
    page.get_by_role("button", name="Start a new project").click()
    tab.settle()
    assert tab.text("#file-name") == "toaster" and (folder / "archive.csv").read_bytes() == kept

    (folder / "my notes.txt").write_text("mine")
    page.click("#start-again")
    row = page.locator('[data-project="Blue kettle"]')
    for name in ("Delete", "Delete for good"):
        row.get_by_role("button", name=name, exact=True).click()
    expect(row).to_have_count(0)
    assert [path.name for path in folder.iterdir()] == ["my notes.txt"]


def test_the_monthly_cycle_works_by_keyboard(tab, save):
    page, keys = tab.page, tab.page.keyboard

    def choose(control, path):
        tab.tab_to(control)
        with page.expect_file_chooser() as chooser:
            keys.press("Space")
        with page.expect_request("**/answer"):
            chooser.value.set_files(path)
        tab.settle()

    choose("#file", months(save, KETTLE[:8], "by keys.csv"))
    for name, text in (("order_price", "20"), ("order_cost", "12")):
        tab.tab_to(f"[name={name}]")
        keys.type(text)
    tab.tab_to("#trust-part summary")
    keys.press("Enter")
    tab.tab_to("[name=backfill]")
    keys.press("Space")
    tab.settle()
    tab.tab_to("#start-again", "Shift+Tab")
    keys.press("Enter")
    choose('[data-project="by keys"] [type=file]', months(save, KETTLE[:9]))
    assert "for 2025-09, we said" in tab.text("#top") and "Order" in tab.tiles()
    assert "came from a backtest" in tab.text("#details")
    tab.downloads(tab.agrees("--price", "20", "--cost", "12", "--backfill", "6"))


def test_a_stored_project_of_format_1_opens(root, tmp_path, capsys):
    folder = shutil.copytree(root / "tests" / "stored" / "project_format_1", tmp_path / "kettle")
    assert main(["forecast", str(folder), "--horizon", "2"]) == 0
    assert "Order " in capsys.readouterr().out and len(pd.read_csv(folder / "forecast.csv")) == 2


def test_a_workbooks_sheet_and_columns_can_be_corrected(tab, tmp_path):
    frame = pd.DataFrame({"year": range(2019, 2024), NAME: [3, 10, 25, 51, 85]})
    with pd.ExcelWriter(path := tmp_path / "-my launch's.xlsx") as book:
        frame.to_excel(book, sheet_name="Old", index=False)
        frame.assign(other=[9, 20, 70, 90, 95]).to_excel(book, sheet_name="<New>", index=False)
    tab.open(path, "refused")
    assert "Which sheet has the sales?" in tab.text("#problem")
    tab.page.get_by_role("button", name="<New>").click()
    tab.settle("refused")
    tab.page.get_by_role("button", name=NAME).click()
    tab.settle()
    tab.set(date="year")
    assert NAME in tab.text("#read")
    assert "174 in all" in tab.text("#read")
    tab.set(cumulative="yes", every="year", decimal=".", missing="gap", dayfirst="no")
    assert "85 in all" in tab.text("#read")
    tab.agrees(
        *("--sheet", "<New>", "--date", "year", "--sales", NAME, "--every", "year"),
        *("--decimal", ".", "--missing", "gap", "--cumulative", "--monthfirst", "--horizon", "3"),
    )
    assert tab.page.locator("img").count() == 0
    tab.fits_a_phone()


def test_numbered_periods_can_be_given_a_length(tab, save):
    tab.open(save("sales / 30 / 70 / 150 / 260 / 340"))
    tab.set(frequency="year")
    tab.agrees("--frequency", "year", "--horizon", "3")


def test_a_bad_choice_is_explained_and_can_be_put_right(tab, save):
    tab.open(save(YEARS))
    before = tab.text("#lead")
    tab.set("refused", successor="soon")
    expect(tab.page.locator("label:has([name=successor]) + #problem")).to_be_in_viewport()
    assert '"soon" is not a period' in tab.text("#problem")
    tab.set(successor="")
    assert (tab.text("#problem"), tab.text("#lead")) == ("", before)


def test_bad_files_can_be_dropped_and_then_a_good_one(tab, monkeypatch):
    def drop(name, text, state):
        tab.page.evaluate(
            """([name, text]) => {
              const dataTransfer = new DataTransfer();
              dataTransfer.items.add(new File([text], name));
              document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
            }""",
            [name, text],
        )
        tab.settle(state)

    monkeypatch.setattr(limits, "FILE_BYTES", 1_000_000)
    drop("empty.csv", "", "refused")
    assert tab.text("#problem") == "empty.csv: the file is empty."
    drop("large.csv", "1\n" * 600_000, "refused")
    assert tab.text("#problem").startswith("large.csv: the file holds more than 1 MB")
    drop("good.csv", YEARS.replace(" / ", "\n"), "ready")
    assert "850 so far" in tab.text("#lead")


def test_two_tabs_keep_their_own_files_even_of_one_name(new_tab, save, monkeypatch):
    first, second = new_tab(), new_tab()
    for tab, text in ((first, YEARS), (second, YEARS.replace("340", "490"))):
        content = {"name": "sales.csv", "mimeType": "text/csv", "buffer": save(text).read_bytes()}
        tab.open(content)
    first.set(horizon="4")
    assert "850 so far" in first.text("#lead")
    assert "1,000 so far" in second.text("#lead")

    monkeypatch.setattr(uploads, "_MOST_FILES", 1)
    new_tab().open(save(YEARS))  # the server drops its other copies, so the page must send again
    second.set(horizon="2")
    assert "1,000 so far" in second.text("#lead")


def test_long_work_shows_progress_and_can_be_cancelled(new_tab, save, monkeypatch):
    fit_problem, stopped, over = one_series.fit_problem, threading.Event(), threading.Event()

    def endless(problem, seed):
        if problem.spec.like != "films":
            return fit_problem(problem, seed)
        try:
            with progress("Thinking", 10**6) as advance:
                while not over.wait(0.05):
                    advance()
        finally:
            stopped.set()

    monkeypatch.setattr(one_series, "fit_problem", endless)
    slow, other = new_tab(), new_tab()
    try:
        slow.open(path := save(YEARS))
        slow.page.click("#known-part summary")
        slow.page.select_option("[name=like]", "films")
        expect(slow.page.locator("#status")).to_be_visible()
        expect(slow.page.locator("#doing")).to_contain_text(" of 1000000")
        other.open(path)
        assert not stopped.is_set()
        slow.page.get_by_role("button", name="Cancel").click()
        slow.settle("cancelled")
        assert stopped.wait(60)
        assert jobs.all_ended(60)
    finally:
        over.set()
    monkeypatch.undo()
    slow.page.get_by_role("button", name="Go on").click()
    slow.settle()
    slow.agrees("--like", "films", "--horizon", "3")


def test_a_portfolio_is_a_workbench(tab, save):
    page, odd = tab.page, NAME.replace('"', "")
    sizes = {"Zürich": 1, odd: 3, "Zug": 2}
    rows = (f"{x},{2019 + k},{size * (k * k + 9)}" for x, size in sizes.items() for k in range(5))
    old = [f"Old,{2001 + k},{n}" for k, n in enumerate((5, 9, 4))]
    tab.open(save(" / ".join(["shop,year,sales", *rows, *old, "New,2023,0"]), "shops.csv"))
    tab.set(order_price="9", order_cost="4")

    def names():
        return page.locator("#series-rows td:first-child button:not(.failed)").all_text_contents()

    assert names() == [odd, "Zug", "Zürich"] and '"Old"' in tab.text("#series-count")
    page.get_by_label("On hand of Zürich").fill("5k")
    page.get_by_label("Find a product").focus()
    tab.settle()
    assert names()[0] == "Zürich" and "overstocked" in tab.rows("#series")[0][0]
    page.get_by_role("button", name="Product", exact=True).click()
    assert names() == [odd, "Zug", "Zürich"]

    flags = "--by shop --pool --horizon 3 --price 9 --cost 4 --products products.csv"
    out = tab.run_the_command(*flags.split())
    tab.shows(pd.read_csv(out / "total.csv"), '[id="The total"] details')
    series, orders = (pd.read_csv(out / x, index_col=0) for x in ("series.csv", "orders.csv"))
    shown = {row[0].removesuffix("overstocked"): row for row in tab.rows("#series")}
    for name in sizes:
        assert shown[name][1].startswith(amount(series.loc[name, "total_point"]))
        assert shown[name][2] == f"{orders.loc[name, 'quantity']:,.0f}"
    assert shown["New"] == ["New", series.loc["New", "notes"]]

    page.fill("#search", "zur")
    assert names() == ["Zürich"]
    page.get_by_role("button", name="Zürich").press("Enter")
    tab.settle()
    expect(page.get_by_role("button", name="Zürich")).to_be_focused()
    tab.shows(pd.read_csv(out / "forecast.csv").query("series == 'Zürich'"), "#chosen")
    page.evaluate("scrollTo(0, 0)")
    expect(page.locator("#chart .chart-frame")).to_be_in_viewport(ratio=1)
    assert tab.text("#chart .chart-title").startswith("Zürich")
    tab.fits_a_phone()
    tab.downloads(out)

    page.get_by_label("Lead time of Zürich").fill("soon")
    page.keyboard.press("Enter")
    tab.settle("refused")
    assert "soon" in tab.text("#products-problem")
    tab.give_newer(save("shop,pack / Zug,50", "terms.csv"), control="#products-file")
    page.get_by_role("button", name="Show the total").click()
    page.locator("#slider").press("ArrowLeft")
    tab.settle()
    assert "What happened" in tab.text("#chart") and "that followed, 150 were" in tab.text("#lead")


def test_a_wide_file_is_pooled_unless_the_user_says_no(tab, save):
    rows = (f"{2019 + k},{k * k + 9},{3 * k * k + 20}" for k in range(5))
    tab.open(save(" / ".join(["year,Alder,Birch", *rows])), "refused")
    tab.page.get_by_role("button", name="All of them").click()
    tab.settle()
    tab.set(plan_q="100")
    out = tab.run_the_command("--by", "--pool", "--horizon", "3", "--what-if", "q=2")
    extra = pd.read_csv(out / "series.csv", index_col=0)["extra_sales_50"].map(amount, digits=2)
    assert {row[0]: row[2] for row in tab.rows("#series")} == extra.to_dict()
    tab.set(alone=True)
    assert "--pool" not in tab.text("#command")


def test_an_example_opens_with_its_own_choices_and_no_others(tab):
    tab.fits_a_phone()
    for title, command in (
        ("A new drug", "tetracycline.csv --market-size 125"),
        ("A launch with campaigns", "simulated_promotion.csv --driver campaign:p"),
    ):
        tab.page.get_by_role("button", name=title).click()
        tab.settle()
        assert tab.text("#command") == f"bassfit forecast {command}"
        tab.page.click("#start-again")
