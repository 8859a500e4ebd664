"""Take the README's picture of the app: python benchmarks/app_picture.py"""

from pathlib import Path

from browser import chromium

from bassfit.app.server import running

PICTURE = Path(__file__).parent.parent / "docs" / "images" / "app.png"

if __name__ == "__main__":
    with running() as address, chromium() as browser:
        page = browser.new_page(viewport={"width": 1200, "height": 1100})
        page.set_default_timeout(300_000)
        page.goto(address)
        page.click('[data-example="ipod.csv"]')
        page.wait_for_selector("[data-state=ready]")
        for name, value in (("order_periods", "1"), ("order_price", "200"), ("order_cost", "120")):
            page.fill(f"[name={name}]", value)
        page.locator("[name=order_cost]").blur()
        page.wait_for_selector("[data-state=ready] #order:not(:empty)")
        lead = page.locator("#lead").bounding_box()
        clip = {"x": 0, "y": 0, "width": 1200, "height": lead["y"] + lead["height"] + 16}
        page.screenshot(path=PICTURE, clip=clip, animations="disabled")
