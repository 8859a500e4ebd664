"""Where a command's results go."""

import argparse
import json
import math
import os
import sys
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any
from warnings import catch_warnings

from bassfit.errors import BassfitError
from bassfit.files import as_path, check_writable
from bassfit.output_files import FILES
from bassfit.output_folder import claimed, write_results

if TYPE_CHECKING:
    from bassfit.results.briefing import Briefing
    from bassfit.tracking.memory import Memory

# The arguments that can name a table.
_INPUTS = ("file", "edges", "times", "network", "compare", "products")


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out", metavar="DIR", type=as_path, default="bassfit-out", help="default: %(default)s"
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")


def check_output(args: argparse.Namespace, kind: str) -> None:
    """Claim --out for this `kind` of files, or fail before the work if they cannot be written."""
    claim_targets(args, [args.out / name for name in FILES[kind]])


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


def deliver(args: argparse.Namespace, briefing: "Briefing", memory: "Memory | None" = None) -> None:
    """Write the files into --out, all or none, and then print the report, or the JSON."""
    from bassfit.results.render.terminal import terminal_text
    from bassfit.results.report import flagged

    files, warnings = briefing.files(), briefing.report.all_warnings
    remarks = write_results(args.out, files, memory.set_aside if memory else ())
    remarks = [*memory.remarks, *remarks] if memory else remarks
    if args.json:
        paths = [str(args.out / name) for name in files]
        facts = {**briefing.facts(), "warnings": warnings, "files": paths}
        json.dump(_finite(facts), sys.stdout, indent=2)
        print()
    else:
        print(f"{terminal_text(briefing.report)}\n\nWrote {', '.join(files)} in {args.out}")
    remark([*remarks, *map(flagged, warnings)])


def plan_warnings_withheld() -> AbstractContextManager[object]:
    """Silence Python's own warnings about a plan, since `deliver` says them."""
    from bassfit.fitting.cautions import PlanWarning

    return catch_warnings(action="ignore", category=PlanWarning)


def remark(remarks: Iterable[str]) -> None:
    for said in remarks:
        print(f"bassfit: {said}", file=sys.stderr)


def _same_file(target: Path, name: str) -> bool:
    try:
        return target.samefile(name)
    except (OSError, ValueError):
        return False


def _finite(value: Any) -> Any:
    """Replace infinity and NaN, which JSON lacks, with null."""
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
