"""What the server says to a form, step by step: the table, how it was read, and the answer."""

import base64
import re
import threading
from dataclasses import replace
from datetime import date
from importlib.resources import as_file, files
from pathlib import PurePath
from typing import Any

import numpy as np

from bassfit.app.choices import Choices, FieldError
from bassfit.app.jobs import Work
from bassfit.app.keeping import keep, kept_file, memory_for
from bassfit.app.many_series import ManySeries
from bassfit.app.one_series import OneSeries
from bassfit.app.page import EXAMPLES, part
from bassfit.app.projects import Projects
from bassfit.app.questions import problem_of
from bassfit.app.subject import Subject
from bassfit.app.uploads import Upload
from bassfit.errors import BassfitError
from bassfit.periods.calendar import labels, run_of
from bassfit.periods.timescales import PERIODS_PER_YEAR
from bassfit.portfolio.products import read_products
from bassfit.results.briefing import document
from bassfit.results.chart import Chart
from bassfit.results.render.chart import chart_html
from bassfit.results.report import Medium, Report, Section
from bassfit.sales.options import Options
from bassfit.sales.preview import Preview, preview_of
from bassfit.sales.series import Sales

DOWNLOADS = ("report.html", "forecast.xlsx")

_MOST_COLUMNS, _SHOWN_COLUMNS = 500, 12
_IN_THE_WORKBENCH = ("The series", "Exceptions", "What to order of each", "Each series")
_drawing = threading.Lock()  # Matplotlib's settings are the whole process's


def answer(upload: Upload, choices: Choices, projects: Projects) -> Work:
    """Read the file, forecast it, and keep it in its project."""
    with upload.lock:
        yield {}  # by now the page may want something else
        preview, subject = None, None
        try:
            preview = _preview(upload, choices)
            is_summed = choices.get("every") or choices.get("count")
            if "by" not in choices.form and preview.series and not is_summed:
                choices = Choices({**choices.form, "by": preview.series.key})
                preview = _preview(upload, choices)
            yield {"table": _table(preview, choices)}
            subject = _subject(upload, choices)
            yield {"read": _read(subject)}
            memory, chart = memory_for(upload, subject, projects), subject.chart()
            yield {"chart": chart_html(chart) if chart else ""}  # the words take longer
            briefing = subject.briefing(memory)
            parts = _parts(briefing.report, subject)
        except BassfitError as error:
            yield {"problem": problem_of(error, preview, choices) | {"unread": subject is None}}
            return
        try:
            keep(upload, subject, projects, memory, briefing)
        except BassfitError as error:  # the forecast stands all the same
            parts["unsaved"] = f"This was not saved. {error}"
        name, is_kept = kept_file(upload, subject)
        own = {
            "command": choices.command(name, subject.horizon, is_kept),
            "horizon": subject.horizon,
        }
        folder = str(projects.folder / upload.project) if upload.project else ""
        own |= {"project": upload.project, "folder": folder, "products": choices.products}
        yield {"answer": parts | own}


def download(upload: Upload, choices: Choices, projects: Projects, name: str) -> Work:
    """Write the report or the workbook, under a name that says the product and the date."""
    with upload.lock:
        yield {}
        subject = _subject(upload, choices)
        report = subject.briefing(memory_for(upload, subject, projects)).report
        with _drawing:
            content = document(report, name)
        content = content.encode() if isinstance(content, str) else content
        product = upload.project or upload.path.stem
        if choices.get("sales") and not choices.is_many:
            product += f" {subject.whole.name}"
        cut = f" as of {until}" if (until := choices.get("until")) else ""
        stem = re.sub(r"\W+", "-", f"{product[:80]} forecast {date.today()}{cut}").strip("-")
        found = {
            "name": stem + PurePath(name).suffix,
            "content": base64.b64encode(content).decode(),
        }
        yield {"download": found}


def products_in(table: Upload | None, upload: Upload, choices: Choices) -> Work:
    """Read a table of products, for the page to fill its fields from."""
    with upload.lock:
        yield {}
        if table is None or not choices.is_many:
            raise FieldError("products", "the app no longer has that table. Choose it again.")
        rows, _ = read_products(table.path, ManySeries(upload, choices).uncut.series, choices.by)
        texts = {
            name: {key: _text(value) for key, value in own.items()} for name, own in rows.items()
        }
        yield {"products": texts}


def warm_up() -> Work:
    """Load the compiled model while the user is still looking for their file."""
    with as_file(files(__package__) / "examples" / EXAMPLES[0].file) as path:
        yield from answer(Upload(path), Choices(EXAMPLES[0].choices), Projects())


def _text(value: Any) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _subject(upload: Upload, choices: Choices) -> Subject:
    return (ManySeries if choices.is_many else OneSeries)(upload, choices)


def _parts(report: Report, subject: Subject) -> dict[str, Any]:
    """Lay the report out as the page has it. The workbench stands for a portfolio's lists."""
    workbench = subject.workbench()

    def is_shown(section: Section) -> bool:
        is_listed = section.title in _IN_THE_WORKBENCH or section.title.endswith("largest series")
        return not (workbench and is_listed)

    sections = list(map(_for_the_page, filter(is_shown, report.sections_for(Medium.PAGE))))
    news = list(filter(is_shown, report.news))
    with _drawing:
        details = part("sections", report.cards, sections)
    return {
        "top": part("top", report.warnings, news, report.tiles),
        "lead": part("lead", report.lead),
        "details": details,
        "workbench": workbench,
        "surprise": next(iter(re.findall(r"\(--ignore ([^)]+)\)", " ".join(report.warnings))), ""),
    }


def _for_the_page(section: Section) -> Section:
    """Keep only what is quick to draw, unless the user has asked for a backtest's pictures."""
    quick = [x for x in section.figures if isinstance(x, Chart)]
    return replace(section, figures=section.figures[:1] if section.title == "Backtest" else quick)


def _preview(upload: Upload, choices: Choices) -> Preview:
    options = Options(by=choices.by, **choices.reading)
    return upload.remembered(options, lambda: preview_of(upload.path, options, _MOST_COLUMNS))


def _table(preview: Preview, choices: Choices) -> dict[str, Any]:
    sales = None if choices.get("each") else preview.sales
    roles = {choices.by: "products", choices.get("driver"): "promotion or price"}
    roles |= {choices.get("against"): "budget"} | {column.key: "dates" for column in preview.dates}
    roles |= {sales.key: "sales"} if sales else {}
    return {
        "sheets": preview.sheets,
        "columns": [
            {"key": column.key, "name": column.name, "is_figures": column.is_figures}
            for column in preview.columns
        ],
        "dates": " + ".join(column.name for column in preview.dates),
        "sales": sales and sales.name,
        "by": choices.by,
        "first_rows": part("first_rows", preview, preview.columns[:_SHOWN_COLUMNS], roles),
    }


def _read(subject: Subject) -> dict[str, Any]:
    sales = subject.whole
    later = len(sales) + round(PERIODS_PER_YEAR.get(sales.frequency, 12))
    return {
        "html": part("words", subject.reading()),
        "stops": _stops(sales),
        "numbered": sales.frequency == "period",
        "last": labels(sales.periods[-1:])[0],
        "later": labels(run_of(sales.periods, later - 1, later))[0],
    }


def _stops(sales: Sales) -> list[str]:
    """The periods up to which there are sales to fit."""
    usable = ~np.isnan(sales.values) & (np.nancumsum(sales.values) > 0)
    return labels(sales.periods[usable])
