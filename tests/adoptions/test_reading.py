"""The same adoptions, held in many ways, come out the same."""

import datetime

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bassfit
from bassfit import BassfitError
from bassfit.adoptions.record import read_record

INF = np.inf
NAMES = ["ann", "bob", "cy", "dee"]
FRIENDS = nx.path_graph(NAMES)
CLOSES = [1, 3, INF, 2]


def closes(times, graph=FRIENDS, **options):
    return read_record(graph, times, **options).observed.closes.tolist()


def saved(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "times.csv"
    path.write_text(text, encoding)
    return path


@pytest.mark.parametrize(
    "times",
    [
        {"ann": 1, "bob": 3, "dee": 2},
        {"dee": 2.0, "cy": None, "bob": "3", "ann": np.int8(1)},
        [1, 3, None, 2],
        (1, 3, "never", 2),
        np.array([[1, 3, INF, 2]], np.float32),
        pd.Series([1, 3, np.nan, 2], NAMES),
        pd.Series([1, 3, pd.NA, 2], NAMES, "Int64"),
        pd.DataFrame({"group": [1, 1, 2, 2], "period": [1, 3, None, 2], "who": NAMES}),
        pd.DataFrame({"group": [1, 1, 2, 2], "period": [1, 3, None, 2]}, NAMES),
        [2001, 2003, None, 2002],
        ["Week 1", "Week 3", "", "Week 2"],
        ["2023-12", "Feb 2024", "n/a", "2024-01"],
        ["2023Q4", "2024Q2", None, "Q1 2024"],
        [datetime.date(2024, 2, 28), pd.Timestamp("2024-03-01 23:30"), pd.NaT, "2024-02-29"],
        np.array(["2024-01-31", "2024-03-31", "NaT", "2024-02-29"], "M8[ns]"),
        pd.Series(pd.PeriodIndex(["2023-12", "2024-02", None, "2024-01"], freq="M"), NAMES),
        pd.Series(
            pd.PeriodIndex(["2024-01-03", "2024-01-17", None, "2024-01-10"], freq="W"), NAMES
        ),
    ],
)
def test_forms_in_python(times):
    assert closes(times) == CLOSES


@pytest.mark.parametrize(
    "text",
    [
        "ann,1\nbob,3\ncy,\ndee,2\n",
        ",0\nann,1.0\nbob,3.0\ncy,\ndee,2.0\n",
        "Roofs\n\nInstalled on;Name;Town\n13.01.2024;Ann;1\n15.01.2024;BOB ;1\n14.01.2024;dee;2",
        ",who,age,year\n0,ann,31,2001\n1,bob,40,2003\n2,cy,22,NA\n3,dee,50,2002\n",
        "id,adopted,month\nann,yes,2024-01\nbob,yes,2024-03\ncy,no,\ndee,yes,2024-02\nTotal,3,\n",
        "id\tperiod\nann\t2\nann\t1\nbob\t3\ndee\t2\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_forms_in_files(tmp_path, text, encoding):
    assert closes(saved(tmp_path, text, encoding)) == CLOSES


def test_a_workbook(tmp_path):
    dates = pd.to_datetime(["2024-01-09", "2024-03-30", None, "2024-02-11"])
    pd.DataFrame({"name": NAMES, "date": dates}).to_excel(tmp_path / "times.xlsx", index=False)
    assert closes(tmp_path / "times.xlsx", every="month") == CLOSES


def test_numbered_nodes_match_whether_text_or_numbers(tmp_path):
    (edges := tmp_path / "edges.csv").write_text("1,2\n2,3\n3,4\n")
    assert closes({1: 1, 2.0: 3, "04": 2}, edges) == CLOSES
    assert closes(saved(tmp_path, "1,1\n2,3\n4,2\n"), nx.path_graph([1, 2, 3, 4])) == CLOSES
    frame = pd.DataFrame({"period": [2, 3, 1], "group": 1}, [4, 2, 1])
    assert closes(frame, edges) == CLOSES
    with pytest.raises(BassfitError, match="numbered from 0"):
        closes(pd.Series(CLOSES), edges)


def test_people_outside_the_edge_list_are_at_risk_alone():
    record = read_record(FRIENDS, {"ann": 1, "eve": 2, "fay": None})
    assert record.observed.closes.tolist() == [1, INF, INF, INF, 2, INF]
    assert 'Added 2 nodes with no links, such as "eve"' in " ".join(record.notes)


@pytest.mark.parametrize(
    ("times", "options", "opens", "ends", "span", "unit"),
    [
        ([1, 3, None, 2], {"end": 9}, [0, 2, INF, 1], CLOSES, 9, "period"),
        ([1, 3, 99, 2], {"end": 3}, [0, 2, INF, 1], CLOSES, 3, "period"),
        ([0, "before", -INF, 2], {}, [0, 0, 0, 1], [0, 0, 0, 2], 2, "period"),
        ([0, 1, 2, 3], {"start": 0}, [0, 1, 2, 3], [1, 2, 3, 4], 4, "period"),
        ([1, 3, None, 2], {"start": 2}, [0, 1, INF, 0], [0, 2, INF, 1], 2, "period"),
        ([0.5, 2, None, 0], {"end": 4}, [0.5, 2, INF, 0], [0.5, 2, INF, 0], 4, "unit of time"),
        (
            ["2024-02", "2024", None, "2023-05"],
            {"start": "2024", "end": 2024},
            [1, 0, INF, 0],
            [2, 12, INF, 0],
            12,
            "month",
        ),
    ],
)
def test_the_period_convention(times, options, opens, ends, span, unit):
    record = read_record(FRIENDS, times, **options)
    assert record.observed.opens.tolist() == opens
    assert record.observed.closes.tolist() == ends
    assert (record.observed.span, record.clock.unit) == (span, unit)


@pytest.mark.parametrize("shape", [(5,), (2, 3), (3, 1, 4)])
def test_a_lattices_links(shape):
    lattice = bassfit.lattice(shape)
    observed = read_record(lattice, np.ones(shape)).observed
    grid = nx.grid_graph(shape[::-1], periodic=True).to_directed()
    expected = {(lattice.number_of(a), lattice.number_of(b)) for a, b in grid.edges if a != b}
    assert sorted(zip(observed.sources, observed.targets, strict=True)) == sorted(expected)
    np.testing.assert_allclose(np.bincount(observed.targets, observed.shares), 1)


@settings(derandomize=True, deadline=None, database=None, max_examples=25)
@given(st.lists(st.none() | st.integers(1, 40), min_size=3, max_size=3), st.integers(1, 28))
def test_dates_grouped_by_month_equal_their_numbers(months, day):
    months = [1, *months]
    dates = [k and datetime.date(2020 + (k - 1) // 12, (k - 1) % 12 + 1, day) for k in months]
    assert closes(dates, every="month") == closes(months)


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, 2], {}, "one time a node"),
        (7, {}, "holds no times"),
        ({"zed": 1}, {}, 'Use its own labels, such as "ann"'),
        ([None] * 4, {}, "nothing to fit"),
        ([1, 2, "soon", 3], {}, 'node "cy": cannot read the time "soon"'),
        ([1, 2, "2024-01-05", 3], {}, "cannot read the time"),
        ([2001, 0, 2003, 2002], {}, 'node "bob": cannot read the time "0"'),
        ([True, False, True, True], {}, "cannot read the time"),
        ([1, 2, "unknown", 3], {}, "cannot read the time"),
        ([1, 2, "1,200", 3], {}, "thousands or decimals"),
        ([1, 3, 99, 2], {}, "code for no adoption"),
        ([1, 3, None, 2], {"start": 5}, "nobody adopted between"),
        ([1, 3, None, 2], {"end": "2024-01"}, "cannot read the end"),
        ([1, 3, None, 2], {"every": "month"}, "plain numbers"),
        (pd.DataFrame({"id": NAMES, "a": 1, "b": 2}), {}, "could each hold the times"),
        (pd.DataFrame({"id": NAMES, "t": 1}), {"time": "when"}, 'no column is called "when"'),
        (pd.DataFrame({"id": NAMES, "t": 3, "event": [1, 0, 1, 1]}), {}, "who adopted, and not"),
        ("missing.csv", {}, "missing.csv: there is no such file"),
    ],
)
def test_bad_input(times, options, message):
    with pytest.raises(BassfitError, match=message):
        closes(times, **options)


def test_bad_graphs_and_the_place_of_a_bad_cell(tmp_path):
    with pytest.raises(BassfitError, match=r"times\.csv: row 3, column 2: cannot read"):
        closes(saved(tmp_path, "id,period\nann,1\nbob,x1x\ncy,2\n"))
    with pytest.raises(BassfitError, match="has no links"):
        closes([1, 2], nx.empty_graph(2))
    with pytest.raises(BassfitError, match="too large"):
        closes({0: 1}, "complete:100000")
    with pytest.raises(BassfitError, match="numbered 0 to 4"):
        closes({0: 1, 5: 1}, "ring:5")
