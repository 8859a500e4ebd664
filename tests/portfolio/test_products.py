"""Each product with its own assumptions, on simulated sales."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import bassfit
from bassfit import BassfitError
from bassfit.cli.main import main
from bassfit.portfolio.assumptions import with_products
from bassfit.portfolio.products import read_products
from bassfit.portfolio.reading import read_catalogue

SOLD = {
    "Kettle": [120, 190, 310, 380, 470, 440, 520, 560, 530],
    "=Mug": [900, 1400, 1300, 1250, 1100, 1150, 1020, 990, 9500],
    "Toaster": [15, 22, 41, 38, 45, 50, 47, 55, 52],
}
PRODUCTS = (
    "Product,Like,Price,Unit cost,On hand,Lead time (months),Pack,Launch,Buyer / "
    "kettle,product,40,25,300,2,24,,SECRET / =Mug,,2,,,,,, / Toaster,,,,5000,,,, / "
    "Grill,,90,50,,,,2025-12,"
)


def long_table(count=9):
    months = pd.period_range("2025-01", periods=count, freq="M").astype(str)
    rows = [
        (name, *row, 400) for name, own in SOLD.items() for row in zip(months, own, strict=False)
    ]
    rows += [(name, f"2025-{month}", None, 400) for name in SOLD for month in (10, 11)]
    return pd.DataFrame(rows, columns=["product", "month", "units", "budget"])


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("products")
    (folder / "products.csv").write_text(PRODUCTS.replace(" / ", "\n"))
    for count in (8, 9):
        long_table(count).to_csv(folder / "sales.csv", index=False)
        flags = f"--products {folder}/products.csv --price 9 --cost 1 --horizon 6 --against budget"
        command = f"forecast {folder}/sales.csv --by product --workers 1 --out {folder} {flags}"
        assert main(command.split()) == 0
    return folder


@pytest.mark.slow
def test_each_order_is_what_the_product_alone_would_get(out):
    orders = pd.read_csv(out / "orders.csv").set_index("series")["quantity"]
    table = long_table()
    kettle = bassfit.fit(table, where={"product": "Kettle"}, sales="units", like="product")
    alone = kettle.forecast(6).order(40, 25, on_hand=300, lead_time=2, pack=24)
    assert orders["Kettle"] == alone.quantity and alone.quantity % 24 == 0 < alone.quantity
    mug = bassfit.fit(table, where={"product": "=Mug"}, sales="units").forecast(6)
    assert orders["'=Mug"] == mug.order(2, 1).quantity
    assert orders["Toaster"] == 0 < orders["Grill"] and not (out / "order.csv").exists()


@pytest.mark.slow
def test_the_workbook_opens_with_the_news_and_has_a_grid_that_adds_up(out):
    book = openpyxl.load_workbook(out / "forecast.xlsx")
    opening = [row[:2] for row in book["Summary"].iter_rows(max_row=14, values_only=True)]
    assert any(str(first).startswith("Since last time") for first, _ in opening)
    found = [row for row in opening if row[1] in ("surprised", "will run out", "overstocked")]
    assert found == [("Kettle", "will run out"), ("=Mug", "surprised"), ("Toaster", "overstocked")]
    head, *rows = book["Grid"].values
    grid = pd.DataFrame(rows, columns=head).set_index("Series")
    total = pd.read_csv(out / "total.csv")["sales_point"]
    np.testing.assert_allclose(grid.iloc[:-1].sum(), [*total, total.sum()])
    np.testing.assert_allclose(grid.iloc[-1], [*total, total.sum()])
    np.testing.assert_allclose(grid.iloc[:, :-1].sum(axis=1), grid["Total"])
    assert list(grid.loc["Grill"][:3] > 0) == [False, False, True]
    assert "SECRET" not in (out / "report.html").read_text()


@pytest.mark.slow
def test_a_portfolio_is_tracked_series_by_series(out):
    tracking = pd.read_csv(out / "tracking.csv").set_index("series")
    assert tracking["actual"].to_dict() == {"Kettle": 530, "'=Mug": 9500, "Toaster": 52}
    again = bassfit.track(out, long_table(), "product", sales="units").to_frame()
    assert again["error"].tolist() == pytest.approx(tracking["error"].tolist())
    assert pd.read_csv(out / "against.csv")["against"].tolist() == [1200] * 11


@pytest.mark.parametrize(
    "content",
    [
        "name,price,service_level,market_size / Kettle,1200.5,0.95,50000",
        "Our range /  / SKU;Name;Price;Service level;Market / 7;KETTLE;1.200,50 €;95%;50k / "
        ";Total;9;;",
        "Price\tServiceLevel\tmarket size\tItem / 1,200.50\t95\t50,000\tKettle / -\tn/a\t\tToaster",
    ],
)
def test_the_table_is_read_as_people_save_it(save, content):
    found, _ = read_products(save(content), SOLD)
    assert found == {"Kettle": {"price": 1200.5, "service_level": 0.95, "market_size": 50000}}


def test_a_frame_or_a_dict_will_do():
    wanted = {"Kettle": {"like": "app", "pack": 6}, "Toaster": {"successor": "2026-03"}}
    for given in (wanted, pd.DataFrame(wanted).T, pd.DataFrame(wanted).T.reset_index()):
        assert read_products(given, SOLD)[0] == wanted


@pytest.mark.parametrize(
    ("content", "said"),
    [
        ("name,price / Ketle,4", 'row 2 is about "Ketle", but no series .* Is it "Kettle"'),
        ("name,price / Kettle,4 / kettle,5", "again in row 3"),
        ("name,price / Kettle,cheap", r'row 2, column 2 \(price\) holds "cheap"'),
        ("name,price,lead_tme / Kettle,4,1", "meant to be lead_time"),
        ("name,colour / Kettle,red", "none of the columns"),
        ("name,like / Kettle,gadget", r'sales.csv, row 2 \("Kettle"\): like is'),
        ("name,price,cost,salvage / Kettle,4,2,3", "row 2 .*salvage value below the cost"),
        ("name,on hand / Kettle,-4", "row 2 .*stock on hand"),
        ("name,launch / Grill,soon", 'row 2 .*"soon" is not a period'),
    ],
)
def test_a_fault_in_the_table_is_named(save, content, said):
    catalogue = read_catalogue(long_table(), "product", {"sales": "units"})
    with pytest.raises(BassfitError, match=said):
        with_products(catalogue, save(content), {})


def test_series_in_different_currencies_have_no_total(fitted):
    table = long_table().dropna().rename(columns={"units": "revenue"})
    table["currency"] = np.where(table["product"] == "Kettle", "EUR", "USD")
    with pytest.raises(BassfitError, match='"USD" and "EUR", which cannot be added'):
        bassfit.forecast_portfolio(table, "product", sales="revenue", horizon=3).total()


@pytest.mark.parametrize(("name", "launch"), [("Ketle", "2025-09"), ("Grill", "2024-01")])
def test_a_past_launch_does_not_make_a_product_of_a_wrong_name(name, launch):
    catalogue = read_catalogue(long_table(), "product", {"sales": "units"})
    with pytest.raises(BassfitError, match="no series has that name"):
        with_products(catalogue, {name: {"launch": launch}}, {})
    assert with_products(catalogue, {"Grill": {"launch": "2025-09"}}, {})[1].launches == {
        "Grill": 0
    }


@pytest.mark.slow
@pytest.mark.parametrize("pool", [False, True])
def test_a_products_own_market_size_overrules_the_shared_one(pool):
    products = {"=Mug": {"market_size": 90_000}}
    portfolio = bassfit.forecast_portfolio(
        long_table(8), "product", products=products, market_size=6000, pool=pool, workers=1
    )
    assert not portfolio.failures and "market size 6,000" in " ".join(
        portfolio._overview.settings()
    )
