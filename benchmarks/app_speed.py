"""How fast the app's page answers, warm: python benchmarks/app_speed.py [FILE]

Each time runs inside the browser, from a control's change until the answer has been painted. No
value is used twice, so no answer is a remembered one. The peer is `bassfit forecast`, also warm.
Without a FILE, the sales are 60 simulated months.
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from browser import chromium

from bassfit.app.server import running

BASSFIT = [sys.executable, "-c", "import sys; from bassfit.cli.main import main; sys.exit(main())"]
TIMED = """([selector, value]) => new Promise((resolve) => {
  const [control, start] = [document.querySelector(selector), performance.now()];
  new MutationObserver((_, observer) => {
    const { state } = document.body.dataset;
    if (state === "busy") return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve([state, performance.now() - start])));
  }).observe(document.body, { attributeFilter: ["data-state"] });
  control.value = value;
  control.dispatchEvent(new Event(selector === "#slider" ? "input" : "change", { bubbles: true }));
})"""


def moves(page):
    """For each control: what must be filled in first, its selector, and the values to try."""
    sold = float(re.search(r"([\d,.]+) in all", page.text_content("#read"))[1].replace(",", ""))
    later = page.get_attribute("[name=successor]", "placeholder").split()[-1]
    last = int(page.get_attribute("#slider", "max"))
    return {
        "kind of launch": ({}, "[name=like]", ["product", "title", "app", "technology", "rollout"]),
        "market size": ({}, "[name=market_size]", [round(sold * x) for x in (1.2, 1.5, 2, 3, 5)]),
        "successor": ({}, "[name=successor]", [pd.Period(later) + x for x in range(5)]),
        "holidays": ({}, "[name=holidays]", ["DE", "US", "FR", "GB", "ES"]),
        "horizon": ({}, "[name=horizon]", [6, 9, 18, 24, 36]),
        "target": ({}, "[name=target]", [round(sold * x) for x in (1.05, 1.1, 1.2, 1.3, 1.4)]),
        "cut-off": ({}, "#slider", np.linspace(0, last - 1, 8).astype(int)),
        "plan": ({}, "[name=plan_p]", [20, 50, 100, 200, 300]),
        "order": ({"[name=order_cost]": 6}, "[name=order_price]", [7, 8, 9, 10, 12]),
    }


def timed(page, selector, value):
    state, milliseconds = page.evaluate(TIMED, [selector, str(value)])
    assert state == "ready", page.text_content("#problem")
    return milliseconds / 1000


def command_seconds(path):
    with tempfile.TemporaryDirectory() as out:
        start = time.perf_counter()
        words = [*BASSFIT, "forecast", path, "--out", out]
        subprocess.run(words, check=True, capture_output=True)
        return time.perf_counter() - start


def opened(page, address, path):
    page.goto(address)
    page.set_input_files("#file", path)
    page.wait_for_selector("[data-state=ready]", timeout=300_000)
    return page


def measured(page, address, path):
    for control, (first, selector, values) in moves(opened(page, address, path)).items():
        # A first pass compiles. The second is on a new copy of the file, which remembers nothing.
        for _ in range(2):
            opened(page, address, path)
            for other, value in first.items():
                timed(page, other, value)
            seconds = [timed(page, selector, value) for value in values]
        yield control, seconds


def simulated_file(folder):
    rng, months = np.random.default_rng(0), pd.period_range("2021-01", periods=60, freq="M")
    ages, errors = np.arange(1, 61) / 14, rng.normal(0, 0.06, 60).cumsum() + rng.normal(0, 0.15, 60)
    sales = 3000 * ages * np.exp(errors - ages / 2) * np.where(months.month == 12, 1.5, 1)
    pd.DataFrame({"month": months, "sales": sales.round()}).to_csv(
        folder / "sales.csv", index=False
    )
    return folder / "sales.csv"


def main():
    with tempfile.TemporaryDirectory() as name:
        path = Path(sys.argv[1]) if sys.argv[1:] else simulated_file(Path(name))
        with running(projects=Path(name, "projects")) as address, chromium() as browser:
            times = dict(measured(browser.new_page(), address, path))
        peer = min(command_seconds(path) for _ in range(2))
    print(f"The command takes {peer:.1f} s")
    for control, seconds in times.items():
        median = np.median(seconds)
        print(
            f"  {control:15} median {median:.2f} s, slowest {max(seconds):.2f} s, "
            f"{peer / median:.0f} times as fast as the command"
        )


if __name__ == "__main__":
    main()
