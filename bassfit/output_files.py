"""The files that each kind of run writes, and how to recognise them later."""

ARCHIVE, ARCHIVED_SALES = "archive.csv", "archive_sales.csv"
BACKFILLED = 6  # periods for which a backtest fills an archive, unless told
FINISHED = "finished"  # the folder from which a later run of a portfolio resumes
PROJECT = "project.json"  # marks a folder that the app keeps
_MONTHLY = ("against.csv", "tracking.csv", ARCHIVE, ARCHIVED_SALES)

FILES = {
    "forecast": (
        "forecast.csv", "forecast.xlsx", "fit.nc", "report.html", "what_if.csv",
        *_MONTHLY,
    ),
    "portfolio": (
        "forecast.csv", "series.csv", "total.csv", "subtotals.csv", "what_if.csv",
        "orders.csv", "forecast.xlsx", "report.html", *_MONTHLY,
    ),
    "family": (
        "forecast.csv", "shares.csv", "split.csv", "what_if.csv", "fit.nc", "report.html",
        "forecast.xlsx",
    ),
    "order": ("order.html", "order.csv", "target.csv"),
    "promote": ("plan.csv", "plan.html"),
    "backtest": ("backtest.csv", "backtest.html"),
    "validate": ("validation.csv", "validation.html"),
    "networks": ("networks.csv", "networks.html", "averaged_forecast.csv"),
    "adoptions": (
        "rates.csv", "future_adoptions.csv", "next_adopters.csv", "seeds.csv", "seed_gains.csv",
        "adoptions.html", "adoptions.xlsx", "adoptions.nc",
    ),
    "seeds": ("seeds.csv", "seed_gains.csv", "seeds.html"),
}  # fmt: skip

# What shows that bassfit wrote a file of that name, in this release or an earlier one.
MARKS = {
    "forecast.csv": rb"\A(series,)?period,sales_05,",
    "series.csv": rb"\Aseries,status,frequency,",
    "what_if.csv": rb"\A(series,)?period,extra_05,",
    "total.csv": rb"\Aperiod,sales_05,",
    "subtotals.csv": rb"\Agroup,period,sales_05,",
    "averaged_forecast.csv": rb"\Aperiod,sales_05,",
    "order.csv": rb"\Aorder,quantity,",
    "orders.csv": rb"\Aseries,quantity,first,",
    "against.csv": rb"\Aperiod,against,actual,",
    "tracking.csv": rb"\Aorigin,(series,)?period,lead,",
    ARCHIVE: rb"\Aorigin,(series,)?period,sales_05,.*,last_sales,kind,format\r?\n",
    ARCHIVED_SALES: rb"\A(series,)?period,sales,format\r?\n",
    "target.csv": rb"\Aperiod,chance\n",
    "shares.csv": rb"\Aseries,period,share_05,",
    "split.csv": rb"\Amember,source,median,",
    "rates.csv": rb"\Aquantity,median,low,",
    "future_adoptions.csv": rb"\Aperiod,adoptions_05,",
    "next_adopters.csv": rb"\Anode,chance,neighbours,",
    "seeds.csv": rb"\Anode,audience,chance\n",
    "seed_gains.csv": rb"\Achoice,extra,error,",
    ".nc": rb'(?s)\A\x89HDF.*"written_by": ',
    ".html": rb">Made with bassfit ",
    # Any program that saves a workbook changes these, and then it holds the user's own work.
    ".xlsx": rb"lastModifiedBy>bassfit<.*:modified [^>]*>2000-01-01",
}


def files_that_go_with(name: str) -> tuple[str, ...]:
    """Return the files that a run which writes `name` makes stale, `name` included.

    Kinds of run that share a file replace each other's. Other kinds can share a folder.
    """
    own = {file for files in FILES.values() if name in files for file in files}
    together = [file for files in FILES.values() if own & set(files) for file in files]
    return tuple(dict.fromkeys(together)) or (name,)
