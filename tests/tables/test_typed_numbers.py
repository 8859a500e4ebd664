import pytest

from bassfit import BassfitError, ModelSpec
from bassfit.app.choices import Choices
from bassfit.cli.main import main
from bassfit.inference.model.plan import checked_plan
from bassfit.tables.typed_numbers import typed_number

TYPED = {
    "50k": 5e4, "1.5m": 1.5e6, "2 million": 2e6, "19,99": 19.99, "1,5 Mio": 1.5e6, "2 b": 2e9,
    "1,200": 1200, "1.200": 1.2, "0,125": 0.125, "1.200,50": 1200.5, "50 000": 5e4, "1e3": 1000,
}  # fmt: skip


@pytest.mark.parametrize(("text", "value"), TYPED.items())
def test_a_number_is_the_same_wherever_it_is_typed(text, value):
    assert typed_number(text) == value
    assert Choices({"order_price": text, "order_cost": "0"}).order["price"] == value
    assert checked_plan(f"give-away={text},periods=2") == [{"give_away": value, "periods": 2}]
    assert ModelSpec(sold_before=text).sold_before == value
    if text != "19,99":
        assert ModelSpec(market_size=text).market_size.median == value


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("50k..1.5m", (5e4, 1.5e6)),
        ("1 to 2 million", (1e6, 2e6)),
        ("500-2k", (500, 2000)),
        ("1,5m..2,5m", (1.5e6, 2.5e6)),
        ("4000,6000", (4000, 6000)),
        ("4,000..6,000", (4000, 6000)),
        ("40k,60k", (4e4, 6e4)),
    ],
)
def test_a_range_of_amounts(text, ends):
    size = ModelSpec(market_size=text).market_size
    assert (size.low, size.high) == ends


def test_a_rate_takes_a_decimal_comma_but_no_million():
    assert ModelSpec(q="0,3 per year").q.median == 0.3
    assert ModelSpec(influence="3,12 months").influence.high == 12
    with pytest.raises(BassfitError, match="time unit"):
        ModelSpec(influence="3m")


def test_flags_take_them(capsys):
    flags = ["simulate", "--network", "complete:50", "-q", "0", "-r", "0", "--horizon", "2"]
    assert main([*flags, "-p", "0,5"]) == 0
    with_comma = capsys.readouterr().out
    assert main([*flags, "-p", "0.5"]) == 0 and capsys.readouterr().out == with_comma
    for flag, text, said in (("-p", "lots", "such as 1200"), ("--runs", "2,5", "whole number")):
        with pytest.raises(SystemExit):
            main([*flags, "-p", "1", flag, text])
        assert said in capsys.readouterr().err
