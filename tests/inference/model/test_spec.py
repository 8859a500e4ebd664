import numpy as np
import pytest

from bassfit import BassfitError, ModelSpec
from bassfit.inference.model.spec_prior import prior_for


def draws_of(frequency, **settings):
    prior = prior_for(ModelSpec(**settings), frequency)
    return prior.parameters(prior.draw(np.random.default_rng(0), 40_000))


@pytest.mark.parametrize(
    "q",
    [
        {"median": 0.6, "range": [0.3, 1.2], "per": "year"},
        "0.6 (0.3..1.2) per year",
        "0.3 to 1.2/year",
        "0.075-0.3 per quarter",
        (0.025, 0.1),
    ],
)
def test_a_belief_becomes_its_median_and_range_per_period(q):
    found = np.percentile(draws_of("month", q=q)[:, 1], (5, 50, 95))
    np.testing.assert_allclose(found, (0.025, 0.05, 0.1), rtol=0.03)


def test_influence_is_the_reciprocal_of_r():
    found = np.percentile(draws_of("quarter", influence="3..12 months")[:, 2], (5, 50, 95))
    np.testing.assert_allclose(found, (0.25, 0.5, 1), rtol=0.03)


def test_a_number_fixes_and_a_switch_turns_off():
    draws = draws_of("year", p=0.02, recovery=False, drift=False)
    assert np.unique(draws[:, [0, 2, 4, 6]], axis=0).tolist() == [[0.02, 0, 0, 0]]


@pytest.mark.parametrize(
    ("text", "ends"),
    [
        ("5,000", (5e3, 5e3)),
        ("4000,6000", (4e3, 6e3)),
        ("1e6..2e6", (1e6, 2e6)),
    ],
)
def test_market_sizes_as_typed(text, ends):
    market = ModelSpec(market_size=text).market_size
    assert (market.low, market.high) == ends


@pytest.mark.parametrize("frequency", ["day", "week", "month", "quarter", "year", "period"])
def test_every_default_allows_both_kinds_of_launch(frequency):
    p, q, r = draws_of(frequency)[:, :3].T
    assert np.mean((q - r > 5 * p) & (q > 1.2 * r)) > 0.12
    assert np.mean((p > 0.02) & (q < p + r)) > 0.08


def test_a_saved_spec_reads_back(tmp_path):
    spec = ModelSpec(
        q="0.2..0.9 per year", drift=False, market_size=5000, launch="2020-01",
        drivers={'price "€"': "q"}, plan=[{"p": 2, "periods": 3}, 'set.price "€"=9'],
        network="ring",
    )  # fmt: skip
    spec.save(tmp_path / "model.toml")
    assert ModelSpec.read(tmp_path / "model.toml") == spec


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_notepad_reads(tmp_path, encoding):
    (tmp_path / "m.toml").write_bytes(
        "recovery = false\r\nlaunch = 2020-01-01\r\n".encode(encoding)
    )
    assert ModelSpec.read(tmp_path / "m.toml") == ModelSpec(recovery=False, launch="2020-01-01")


def test_the_shipped_files_read_and_the_template_is_true(root, tmp_path):
    specs = {path.stem: ModelSpec.read(path) for path in (root / "models").glob("*.toml")}
    assert specs["default"] == ModelSpec()
    assert not specs["bass"].recovery
    for line in (root / "models" / "default.toml").read_text().splitlines():
        if line.startswith("# ") and " = " in line:
            (tmp_path / "one.toml").write_text(line[2:])
            assert ModelSpec.read(tmp_path / "one.toml") != ModelSpec()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("recovry = false", "unknown key 'recovry'. Did you mean 'recovery'"),
        ("[q]\nmeen = 3", "unknown key 'meen'"),
        ('recovery = "no"', "true or false"),
        ("recovery = ", "not valid TOML.*line 1|end of document"),
        ("p = -1", "zero or more"),
        ("p = 0", "above zero"),
        ("q = [2, 1]", "low to high"),
        ('q = { value = 1, per = "fortnight" }', "time unit"),
        ("r = 0.1\ninfluence = 3", "both set r"),
        ("format = 99", "Upgrade"),
        ("[prior]\nq = 1", "not a learnt prior"),
        ("[[plan]]\nprice = 3", "set.price"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, text, message):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(BassfitError, match=f"mine.toml.*({message})"):
        ModelSpec.read(tmp_path / "mine.toml")


def test_a_time_unit_needs_dates():
    with pytest.raises(BassfitError, match="--frequency"):
        draws_of("period", q="0.3 per year")
