"""`bassfit read`, and the reading flags that every command with a sales file shares."""

import argparse
import sys
from typing import Any

_OPTIONS = (
    "date",
    "sales",
    "sheet",
    "cumulative",
    "dayfirst",
    "every",
    "decimal",
    "missing",
    "until",
    "where",
    "count",
    "against",
)


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "read",
        help="show how a sales file is read",
        description="Print a sales file as clean CSV, and say on stderr what was assumed.",
    )
    parser.add_argument("file", metavar="FILE", help="CSV, TSV, workbook or Parquet; - for stdin")
    add_reading_flags(parser)
    parser.set_defaults(run=run)


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("reading the file")
    flags.add_argument(
        "--date", metavar="COL", help="the column of dates, by name or number; or Year+Quarter"
    )
    flags.add_argument(
        "--sales",
        metavar="COL",
        help="the column of sales, by name or number; the row, where periods run across",
    )
    flags.add_argument(
        "--where",
        action="append",
        metavar="COL=VALUE",
        help="read only the rows that have this value; may be repeated",
    )
    flags.add_argument(
        "--count",
        action=argparse.BooleanOptionalAction,
        help="count the rows, as in a list of payments with no quantity",
    )
    flags.add_argument(
        "--against", metavar="COL", help="a budget or your own forecast, in past and future rows"
    )
    flags.add_argument("--sheet", help="the workbook's sheet, by name or number")
    flags.add_argument(
        "--cumulative",
        action=argparse.BooleanOptionalAction,
        help="the figures are a running total, or are not",
    )
    order = flags.add_mutually_exclusive_group()
    for flag, dayfirst, day in (
        ("--dayfirst", True, "1 February"),
        ("--monthfirst", False, "2 January"),
    ):
        order.add_argument(
            flag, dest="dayfirst", action="store_const", const=dayfirst, help=f"01/02/2024 is {day}"
        )
    flags.add_argument(
        "--every",
        choices=("day", "week", "month", "quarter", "year"),
        help="sum the rows into periods of this length",
    )
    flags.add_argument(
        "--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark, . or ,"
    )
    flags.add_argument(
        "--missing",
        choices=("zero", "gap"),
        help="a period without a figure sold nothing, or its sales are unknown",
    )
    flags.add_argument(
        "--until", metavar="PERIOD", help="leave out later sales, to forecast as of that period"
    )


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """The reading flags that were given, as keywords for `read_sales`."""
    return {name: getattr(args, name) for name in _OPTIONS if getattr(args, name, None) is not None}


def run(args: argparse.Namespace) -> None:
    from bassfit.sales.reader import read_sales

    sales = read_sales(args.file, **reading_options(args))
    for line in (f"Read {sales.describe()}.", *sales.notes):
        print(line, file=sys.stderr)
    sys.stdout.write(sales.to_csv())
