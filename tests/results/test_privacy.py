"""What people hand over holds no cell of a column that was not used. All buyers are invented."""

import zipfile

import pandas as pd
import pytest

from bassfit.cli.main import main


def orders(tmp_path):
    """One buyer takes nearly all, one row is switched off, and a footer names its author."""
    lines = ["Running total for SECRET-0", "", "Date,Item,Buyer,Street,Kind,Quantity"]
    for at, day in enumerate(pd.date_range("2026-01-01", "2026-05-31")):
        for buyer in range(3):
            cells = f"{day:%Y-%m-%d},{'AB'[at % 2]},SECRET-{buyer}@example.com,{buyer} SECRET St"
            lines.append(f"{cells},Actual,{1 + at % 5 + 90 * (buyer == 0)}")
    lines += ["2026-06-01,A,SECRET-1,1 St,Forecast by SECRET-2,5", "#2026-06-02,A,SECRET-1,,,5"]
    lines += ["2026-01-01,C,SECRET-1,1 St,Actual,-5", "", "Exported by SECRET,,,,,7"]
    (tmp_path / "orders.csv").write_text("\n".join(lines))
    return str(tmp_path / "orders.csv")


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--by", "Item", "--workers", "1"]])
def test_no_file_and_no_json_quotes_a_buyer(tmp_path, capsys, flags):
    out = tmp_path / "out"
    main(["forecast", orders(tmp_path), "--every", "month", "--json", "--out", str(out), *flags])
    contents = [capsys.readouterr().out.encode()]
    for path in filter(lambda path: path.is_file(), out.rglob("*")):
        contents.append(path.read_bytes())
        if path.suffix == ".xlsx":
            with zipfile.ZipFile(path) as book:
                contents += map(book.read, book.namelist())
    assert b"as large as all the others" in (out / "report.html").read_bytes()
    assert not any(b"SECRET" in content for content in contents)
