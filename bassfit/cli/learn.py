"""`bassfit learn`."""

import argparse
from pathlib import Path

from bassfit.cli.model_flags import add_like
from bassfit.cli.outputs import claim_targets, remark
from bassfit.cli.read import add_reading_flags, reading_options
from bassfit.errors import BassfitError
from bassfit.files import as_path
from bassfit.output_folder import write_results
from bassfit.wording import counted


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "learn",
        help="learn a prior from past launches",
        description="Learn a prior from earlier products' sales, and write it as a model file.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="one file for each launch")
    parser.add_argument("--by", metavar="COL", help="or one long file, whose column names them")
    parser.add_argument(
        "--out",
        type=as_path,
        default="prior.toml",
        metavar="FILE.toml",
        help="default: %(default)s",
    )
    parser.add_argument(
        "--frequency",
        choices=("day", "week", "month", "quarter", "year"),
        help="how long a period is, where the files only number them",
    )
    add_like(parser)
    add_reading_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    if args.by and len(args.files) > 1:
        raise BassfitError("--by reads one long file. Give one, or leave out --by.")
    if args.out.suffix.lower() != ".toml":
        raise BassfitError(f"{args.out}: the name of a model file must end in .toml.")
    page = args.out.with_suffix(".html")
    claim_targets(args, [args.out, page])

    from bassfit.past_launches.learning import learn_prior, read_launches
    from bassfit.past_launches.text import learnt_report
    from bassfit.results.render.page import page_html
    from bassfit.results.render.terminal import terminal_text
    from bassfit.tables.sources import source_name

    source = args.files[0] if args.by else args.files
    launches = read_launches(source, args.by, reading_options(args))
    if not args.by:
        names = [Path(source_name(name)).stem for name in args.files]
        launches = (
            dict(zip(names, launches.values(), strict=True))
            if len(set(names)) == len(names)
            else launches
        )
    spec = learn_prior(launches, frequency=args.frequency, like=args.like)
    report = learnt_report(spec, launches, args.out.name)
    html = page_html(report)
    spec.save(args.out)
    remark(write_results(page.parent, {page.name: html}))
    print(
        f"{terminal_text(report)}\n\nWrote {args.out}, learnt from "
        f"{counted(len(launches), 'product')}, and a picture in {page}. "
        f"Use it with --model {args.out}"
    )
