"""Take the manual's pictures of the app and the report: python benchmarks/pictures.py"""

from pathlib import Path
from tempfile import TemporaryDirectory

from browser import chromium

from bassfit.app.server import running
from bassfit.cli.main import main

ROOT = Path(__file__).parent.parent
IMAGES = ROOT / "docs" / "images"


def app_picture(browser, folder):
    with running(projects=folder) as address:
        page = browser.new_page(viewport={"width": 1280, "height": 720})
        page.set_default_timeout(300_000)
        page.goto(address)
        page.click('[data-example="ipod.csv"]')
        page.wait_for_selector("[data-state=ready]")
        for name, value in (("order_periods", "1"), ("order_price", "200"), ("order_cost", "120")):
            page.fill(f"[name={name}]", value)
        page.locator("[name=order_cost]").blur()
        page.wait_for_selector("[data-state=ready] #top :text('Order')")
        page.screenshot(path=IMAGES / "app.png", animations="disabled")


def tutorial_pictures(browser, folder):
    page = browser.new_page(viewport={"width": 900, "height": 760})
    lines, sales = (ROOT / "data" / "ipod.csv").read_text().splitlines(True), folder / "ipod.csv"
    for count in (23, 24):
        sales.write_text("".join(lines[:count]))
        main(["forecast", str(sales), "--like=product", "--horizon=8", f"--out={folder / 'ipod'}"])
        page.goto((folder / "ipod" / "report.html").as_uri())
        if count == 23:
            page.screenshot(path=IMAGES / "tutorial-report.png")
    page.locator("figure:has-text('grey line')").screenshot(path=IMAGES / "tutorial-update.png")


if __name__ == "__main__":
    with TemporaryDirectory() as name, chromium() as browser:
        app_picture(browser, Path(name))
        tutorial_pictures(browser, Path(name))
