"""The sheets of a portfolio's workbook: its total as for one product, its groups and its series."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import batched
from typing import Any

import numpy as np

from bassfit.briefings.sheets import (
    DATE,
    ENDS,
    ESTIMATES,
    date_columns,
    figure_notes,
    forecast_sheets,
    horizon_table,
    total_tables,
)
from bassfit.periods.calendar import labels, run_of
from bassfit.portfolio.outlook import Outlook
from bassfit.portfolio.overview import Overview
from bassfit.portfolio.total.result import Total
from bassfit.results.render.sheets import rounded
from bassfit.results.report import Sheets
from bassfit.results.table import AMOUNT, CHANCE, Column, LongTable, Table, amounts
from bassfit.wording import counted

# What keeps the workbook quick to write and to open, however many series there are.
_MOST_ROWS, _MOST_GROUPS_IN_DETAIL = 250_000, 50
_MOST_CELLS = 2_000_000
_BATCH = 100  # series
_EXTRA = "Extra with the plan"
# A long table's column has one format for all sizes. Under a condition, a sign may be dropped.
_POSITIVE = amounts(cell_format="[>=1000]#,##0;General")
_SIGNED = amounts(cell_format="General")
_UNROUNDED = amounts(cell_format="[>=100]#,##0;0.0#")  # the figures to plan on, which must add up


def portfolio_sheets(overview: Overview) -> Sheets:
    """Return the sheets, and a note of what their size leaves out."""
    total, groups = overview.totals.whole, overview.totals.groups
    sheets = Sheets() if total is None else forecast_sheets(total)
    by_name = dict(sheets.by_name)
    if groups:
        by_name["Groups"] = _group_table(groups)
    count = len(overview.outlooks) + len(overview.failures)
    by_name["Series"] = LongTable(count, partial(_series_batches, overview))
    if total is not None and count * len(total.periods) <= _MOST_CELLS:
        by_name["Grid"] = LongTable(len(overview.totals.grid) + 1, partial(_grid_batches, overview))
    by_name["Series by period"], notes = _period_table(overview.ranked)
    return sheets._replace(by_name=by_name, notes=notes)


def _group_table(totals: Mapping[str, Total]) -> Table:
    rows = []
    for name, total in totals.items():
        details = total_tables(total) if len(totals) <= _MOST_GROUPS_IN_DETAIL else []
        for table in (horizon_table(total), *details):
            rows += [(name, *row) for row in zip(*(x.values for x in table.columns), strict=True)]
    groups, periods, *figures = zip(*rows, strict=True)
    headings = ("Sold", *ESTIMATES)
    amounts = (Column(name, own, AMOUNT) for name, own in zip(headings, figures, strict=True))
    return Table([Column("Group", groups), Column("Period", periods), *amounts])


def _grid_batches(overview: Overview) -> Iterator[Table]:
    """Lay the figures to plan on out by series and period, with totals both ways."""
    total, grid = overview.totals.whole, overview.totals.grid
    assert total is not None
    rows = [(name, grid[name]) for name in overview.ranked if name in grid]
    rows.append(("Total", np.sum([figures for _, figures in rows], axis=0)))
    headings = [*labels(total.periods), "Total"]
    for batch in batched(rows, _BATCH):
        names, figures = zip(*batch, strict=True)
        columns = zip(headings, [*np.transpose(figures), np.sum(figures, axis=1)], strict=True)
        yield Table([Column("Series", names), *(Column(*own, _UNROUNDED) for own in columns)])


def _series_batches(overview: Overview) -> Iterator[Table]:
    for names in batched([*overview.ranked, *overview.failures], _BATCH):
        yield _series_table(overview, names)


def _series_table(overview: Overview, names: Sequence[str]) -> Table:
    """List the series with these `names`, of which any that failed come last."""
    found = [overview.outlooks[name] for name in names if name in overview.outlooks]
    causes = [overview.failures[name] for name in names[len(found) :]]
    blanks = [None] * len(causes)

    def figure(key: str) -> list[Any]:
        return [own.figures.get(key) for own in found] + blanks

    statuses = ["ok" if own.converged else "unconverged" for own in found]
    peaks = [
        x.figures["peak_period_50"] if x.figures["peak_is_dated"] else "too early" for x in found
    ]
    columns = [
        Column("Series", names),
        Column("Group", [overview.groups[name] for name in names]) if overview.groups else None,
        Column("Status", statuses + ["failed"] * len(causes)),
        Column("Last figure", figure("last")),
        Column("Sold", figure("sold"), _POSITIVE),
        Column("Forecast", figure("total_point"), _UNROUNDED),
        *(_estimate(name, figure(f"total_{level}")) for name, level in ENDS.items()),
        _estimate(_EXTRA, figure("extra_sales_50")) if overview.spec.plan else None,
        Column("Peak", peaks + blanks),
        Column("Peak, early (10%)", figure("peak_period_10")),
        Column("Peak, late (90%)", figure("peak_period_90")),
        Column("Chance it has peaked", np.array(figure("chance_peaked"), float).round(2), CHANCE),
        _estimate("Market size", figure("market_size_50")),
        Column("Notes", [" ".join(own.notes) for own in found] + causes, is_detail=True),
    ]
    return Table(list(filter(None, columns)))


def _estimate(name: str, values: Any) -> Column:
    return Column(name, rounded(values), _SIGNED if name == _EXTRA else _POSITIVE)


def _period_table(outlooks: Mapping[str, Outlook]) -> tuple[LongTable, list[str]]:
    """Return a row for each series and period, and what to say of those left out."""
    horizon = len(next(iter(outlooks.values())).forecast.periods)
    names = list(outlooks)[: _MOST_ROWS // horizon]
    lengths = np.array([len(outlooks[name].sales) for name in names])
    kept = lengths.max()
    while (count := np.minimum(lengths, kept).sum() + horizon * len(names)) > _MOST_ROWS:
        kept -= 1
    cuts = []
    if len(names) < len(outlooks):
        cuts.append(f"only the {len(names):,} largest series")
    if kept < lengths.max():
        cuts.append(f"only the last {counted(kept, 'period')} of history" if kept else "no history")
    said = f'The sheet "Series by period" has {" and ".join(cuts)}, to keep this file small.'
    table = LongTable(int(count), partial(_period_batches, names, outlooks, kept))
    return table, [f"{said} forecast.csv has every forecast."] if cuts else []


def _period_batches(
    names: Sequence[str], outlooks: Mapping[str, Outlook], kept: int
) -> Iterator[Table]:
    calendars: dict[tuple[Any, ...], list[Any]] = {}
    width = None if any(outlook.what_if for outlook in outlooks.values()) else -1
    for batch in batched(names, _BATCH):
        rows = [_rows_of(name, outlooks[name], kept, calendars)[:width] for name in batch]
        series, label, day, sold, note, points, *estimates = map(
            np.concatenate, zip(*rows, strict=True)
        )
        yield Table(
            [
                Column("Series", series),
                Column("Period", label),
                Column("Starts on", day, DATE),
                Column("Sold", sold, _POSITIVE),
                Column("Forecast", points, _UNROUNDED),
                *map(_estimate, [*ENDS, _EXTRA], estimates),
                Column("Note", note),
            ]
        )


def _rows_of(
    name: str, outlook: Outlook, kept: int, calendars: dict[tuple[Any, ...], list[Any]]
) -> list[np.ndarray]:
    """Return one series' columns. `calendars` keeps the dates, which pandas is slow to make."""
    sales, horizon = outlook.sales, len(outlook.forecast.periods)
    start = max(len(sales) - kept, 0)
    if (key := (sales.periods.dtype, sales.periods[-1], len(sales) - start)) not in calendars:
        label, *day = date_columns(run_of(sales.periods, start, len(sales) + horizon))
        days = day[0].values if day else np.full(len(label.values), np.nan)
        calendars[key] = [np.array(label.values, object), days]
    estimates = [outlook.forecast.column(f"sales_{level}") for level in ESTIMATES.values()]
    planned = outlook.what_if
    estimates.append(planned.column("extra_50") if planned else np.full(horizon, np.nan))
    before = np.full(len(sales) - start, np.nan)
    return [
        np.array([name] * (len(before) + horizon), object),
        *calendars[key],
        np.concatenate([sales.values[start:], np.full(horizon, np.nan)]),
        np.array(figure_notes(sales)[start:] + [""] * horizon, object),
        *(np.concatenate([before, values]) for values in estimates),
    ]
