"""Where a command's results go."""

import argparse
import json
import math
import os
import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bassfit.errors import BassfitError
from bassfit.files import check_writable
from bassfit.output_folder import claimed, write_results

if TYPE_CHECKING:
    import pandas as pd

    from bassfit.sales.series import Sales

_INPUTS = ("file", "edges", "times", "network", "compare")  # the arguments that can name a table


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="DIR", type=Path, default="bassfit-out", help="default: %(default)s"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")


def check_output(args: argparse.Namespace, names: Sequence[str]) -> None:
    """Fail before the work if the results could not be written to --out, and else claim it."""
    claim_targets(args, [args.out / name for name in names])


def claim_targets(args: argparse.Namespace, targets: Sequence[Path]) -> None:
    check_writable(targets[0].parent)
    given = [getattr(args, name, None) or [] for name in _INPUTS]
    inputs = [name for names in given for name in ([names] if isinstance(names, str) else names)]
    for target in targets:
        if os.path.isdir(target):  # noqa: PTH112 (Path's raises if the name is too long)
            raise BassfitError(f"{target}: a folder has that name. Choose another --out.")
        # A saved fit is written again as it was.
        if target.suffix != ".nc" and any(_same_file(target, name) for name in inputs):
            raise BassfitError(f"{target} would replace an input file. Choose another --out.")
    args.until_done.enter_context(claimed(targets[0]))


def deliver(
    args: argparse.Namespace, files: Mapping[str, str | bytes], text: str, facts: dict[str, Any]
) -> None:
    """Write `files` into --out, all or none, and then print `text`, or `facts` as JSON."""
    remarks = write_results(args.out, files)
    if args.json:
        paths = [str(args.out / name) for name in files]
        json.dump(_finite({**facts, "files": paths}), sys.stdout, indent=2)
        print()
    else:
        message = f"{text}\n\nWrote {', '.join(files)} in {args.out}"
        encoding = sys.stdout.encoding or "utf-8"
        print(message.encode(encoding, "replace").decode(encoding))
    remark(remarks)


def remark(remarks: Iterable[str]) -> None:
    for said in remarks:
        print(f"bassfit: {said}", file=sys.stderr)


def deliver_check(
    args: argparse.Namespace,
    names: Sequence[str],
    title: str,
    sales: "Sales",
    result: Any,
    facts: dict[str, Any],
    more: Mapping[str, str] | None = None,
) -> None:
    """Deliver a result about `sales` as its table and a page of its own, under the two `names`."""
    from bassfit.report.page import sections_html
    from bassfit.section import section_of

    read = " ".join((f"Read {sales.describe()}.", *sales.notes))
    page = sections_html(f"{title} {sales.name}", read, [section_of(result)])
    files = dict(zip(names, (csv_text(result.to_frame()), page), strict=True)) | dict(more or {})
    deliver(args, files, f"{read}\n\n{result!r}", facts)


def csv_text(frame: "pd.DataFrame") -> str:
    return frame.to_csv(index=False, lineterminator="\n")


def _same_file(target: Path, name: str) -> bool:
    try:
        return target.samefile(name)
    except (OSError, ValueError):
        return False


def _finite(value: Any) -> Any:
    """JSON has no infinity, so it becomes null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
