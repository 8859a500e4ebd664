"""Reading a family, and refusing what does not fit."""

import numpy as np
import pytest

import bassfit
from bassfit.families.family import pose_family
from bassfit.families.reading import read_lineup

LONG = "model,date,sales / B,2024-04-01,2 / A,2024-01-01,5 / A,2024-02-01,9 / A,2024-03-01,7"
WIDE = "date,B,A,C / 2024-01,0,5,0 / 2024-02,0,9,0 / 2024-03,0,7,0 / 2024-04,2,,0"


@pytest.mark.parametrize(("text", "by"), [(LONG, "model"), (WIDE, None)])
def test_wide_and_long_files_give_the_same_family(save, text, by):
    lineup = read_lineup(save(text), by, "generations", {"C": "2024-07"}, {})
    family = pose_family(lineup, bassfit.ModelSpec())
    assert family.names == ["A", "B", "C"]
    assert family.starts.tolist() == [0, 3, 6]
    assert [member.steps for member in family.members] == [4, 1, 0]
    np.testing.assert_array_equal(lineup.sales[0].values, [5, 9, 7, np.nan])
    assert "after 2024-03 are taken as unknown" in lineup.sales[0].notes[-1]
    assert family.whole.sold == 23


def test_a_young_member_takes_its_elders_seasons(root):
    old = bassfit.read_sales(root / "data" / "ipod.csv")
    young = bassfit.Sales(old.periods[-2:], np.array([5e5, 7e5]), np.ones(2, int))
    lineup = read_lineup({"old": old, "young": young}, None, "generations", None, {})
    first, second = pose_family(lineup, bassfit.ModelSpec()).members
    assert second.seasons is first.seasons and first.seasons.cycles == (4,)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LONG + " / A,2024-04-01,3", {}, "give it with --by"),
        (WIDE, {}, "--upcoming NAME=DATE"),
        (
            WIDE,
            {"upcoming": {"C": "2023-12"}},
            "sales.csv: .C. is to launch in 2023-12, .* 2024-05",
        ),
        (WIDE, {"upcoming": {"C": "soon"}}, "Write it like 2024-01"),
        (WIDE, {"upcoming": {"C": "2025-01", "B": "2025-02"}}, "cannot also be upcoming"),
        (WIDE, {"upcoming": {"C": "2025-01", "D": "2025-01"}}, "start in the same period"),
        (WIDE, {"relation": "cousins"}, '"generations" or "rivals"'),
        (WIDE, {"market_size": 100}, "market size is for one product"),
        (
            LONG + " / B,2024-07-01,4 / B,2024-10-01,3",
            {"by": "model"},
            "is by the quarter .* is by the month .* --every",
        ),
    ],
)
def test_what_does_not_fit_is_refused(save, text, options, message):
    with pytest.raises(bassfit.BassfitError, match=message):
        bassfit.fit_family(save(text), **{"relation": "generations", **options})
