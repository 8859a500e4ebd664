"""What the server says to a form, step by step: the table, how it was read, and the answer."""

import base64
import threading
from importlib.resources import as_file, files
from typing import Any

import numpy as np

from bassfit.app.choices import Choices
from bassfit.app.jobs import Work
from bassfit.app.many_series import ManySeries
from bassfit.app.one_series import OneSeries
from bassfit.app.page import EXAMPLES, part
from bassfit.app.uploads import Upload
from bassfit.errors import BassfitError
from bassfit.periods.calendar import labels, run_of
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.results.briefing import document
from bassfit.sales.options import Options
from bassfit.sales.preview import Preview, preview_of
from bassfit.sales.series import Sales

DOWNLOADS = ("report.html", "forecast.xlsx")

_MOST_COLUMNS, _SHOWN_COLUMNS = 500, 12
_drawing = threading.Lock()  # Matplotlib's settings are the whole process's


def answer(upload: Upload, choices: Choices) -> Work:
    with upload.lock:
        yield {}  # by now the page may want something else
        try:
            preview = _preview(upload, choices)
            if (
                "by" not in choices.form
                and preview.series
                and not (choices.get("every") or choices.get("count"))
            ):
                choices = Choices({**choices.form, "by": preview.series.key})
                preview = _preview(upload, choices)
            yield {"table": _table(preview, choices)}
            subject = _subject(upload, choices)
        except BassfitError:
            yield {"unread": True}
            raise
        yield {"read": _read(subject)}
        yield {"chart": subject.chart()}  # ahead of the words, which take longer
        yield {"answer": {**subject.words(), "command": choices.command(upload.path.name)}}


def download(upload: Upload, choices: Choices, name: str) -> Work:
    with upload.lock:
        yield {}
        subject = _subject(upload, choices)
        subject.chart()  # so that no fit holds up other pages' drawing
        with _drawing:
            content = document(subject.report(), name)
        content = content.encode() if isinstance(content, str) else content
        yield {"download": {"name": name, "content": base64.b64encode(content).decode()}}


def warm_up() -> Work:
    """Load the compiled model while the user is still looking for their file."""
    with as_file(files(__package__) / "examples" / EXAMPLES[0].file) as path:
        yield from answer(Upload(path), Choices(EXAMPLES[0].choices))


def _subject(upload: Upload, choices: Choices) -> OneSeries | ManySeries:
    return (ManySeries if choices.is_many else OneSeries)(upload, choices)


def _preview(upload: Upload, choices: Choices) -> Preview:
    options = Options(by=choices.by, **choices.reading)
    return upload.remembered(options, lambda: preview_of(upload.path, options, _MOST_COLUMNS))


def _table(preview: Preview, choices: Choices) -> dict[str, Any]:
    sales = None if choices.get("each") else preview.sales
    roles = {choices.by: "series", choices.get("driver"): "promotion or price"}
    roles |= {column.key: "dates" for column in preview.dates}
    roles |= {sales.key: "sales"} if sales else {}
    return {
        "sheets": preview.sheets,
        "word": preview.word,
        "columns": [
            {"key": column.key, "name": column.name, "is_figures": column.is_figures}
            for column in preview.columns
        ],
        "dates": " + ".join(column.name for column in preview.dates),
        "sales": sales and sales.name,
        "by": choices.by,
        "first_rows": part("first_rows", preview, preview.columns[:_SHOWN_COLUMNS], roles),
    }


def _read(subject: OneSeries | ManySeries) -> dict[str, Any]:
    sales = subject.whole
    later = len(sales) + round(PERIODS_PER_YEAR.get(sales.frequency, 12))
    return {
        "html": part("words", subject.reading()),
        "stops": [] if subject.choices.is_many else _stops(sales),
        "numbered": sales.frequency == "period",
        "later": labels(run_of(sales.periods, later - 1, later))[0],
    }


def _stops(sales: Sales) -> list[str]:
    """The periods up to which there are sales to fit."""
    usable = ~np.isnan(sales.values) & (np.nancumsum(sales.values) > 0)
    return labels(sales.periods[usable])
