"""Where a command's results go."""

import argparse
import json
import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bassfit.errors import BassfitError
from bassfit.files import check_writable, write_files
from bassfit.section import section_of

if TYPE_CHECKING:
    import pandas as pd

    from bassfit.sales.series import Sales


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="DIR", type=Path, default="bassfit-out", help="default: %(default)s"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")


def check_output(args: argparse.Namespace, names: Iterable[str]) -> None:
    """Fail before the work if the results could not be written, or would replace the sales."""
    check_writable(args.out)
    source = Path(args.file)
    for target in (args.out / name for name in names):
        if target.is_dir():
            raise BassfitError(f"{target}: a folder has that name. Choose another --out.")
        if target.suffix != ".nc" and target.exists() and source.exists():  # noqa: SIM102
            if target.samefile(source):
                raise BassfitError(f"{target} would replace the sales file. Choose another --out.")


def deliver(
    args: argparse.Namespace, files: Mapping[str, str | bytes], text: str, facts: dict[str, Any]
) -> None:
    """Write `files` into --out, all or none, and then print `text`, or `facts` as JSON."""
    paths = {args.out / name: content for name, content in files.items()}
    write_files(paths)
    if args.json:
        print(json.dumps(_finite({**facts, "files": list(map(str, paths))}), indent=2))
        return
    message = f"{text}\n\nWrote {', '.join(files)} in {args.out}"
    encoding = sys.stdout.encoding or "utf-8"
    print(message.encode(encoding, "replace").decode(encoding))


def deliver_check(
    args: argparse.Namespace,
    names: tuple[str, str],
    title: str,
    sales: "Sales",
    result: Any,
    facts: dict[str, Any],
) -> None:
    """Deliver a result about `sales` as its table and a page of its own, under the two `names`."""
    from bassfit.report.page import sections_html

    read = " ".join((f"Read {sales.describe()}.", *sales.notes))
    page = sections_html(f"{title} {sales.name}", read, [section_of(result)])
    files = dict(zip(names, (csv_text(result.to_frame()), page), strict=True))
    deliver(args, files, f"{read}\n\n{result!r}", facts)


def csv_text(frame: "pd.DataFrame") -> str:
    return frame.to_csv(index=False, lineterminator="\n")


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it becomes null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
