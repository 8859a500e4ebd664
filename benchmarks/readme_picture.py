"""Draw the README's picture: python benchmarks/readme_picture.py"""

from pathlib import Path

import bassfit
from bassfit.plots.style import ORANGE

ROOT = Path(__file__).parent.parent

if __name__ == "__main__":
    sales = bassfit.read_sales(ROOT / "data" / "ipod.csv")
    ax = bassfit.fit(ROOT / "data" / "ipod_early.csv").forecast(8).plot()
    later = slice(20, 28)
    dates = sales.periods[later].to_timestamp()
    ax.plot(dates, sales.values[later], "o", color=ORANGE, markersize=5, label="What followed")
    ax.legend(frameon=False, loc="upper left")
    ax.figure.set_size_inches(8, 3.2)
    ax.figure.savefig(ROOT / "docs" / "images" / "ipod.png", dpi=110)
