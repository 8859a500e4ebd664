"""`bassfit learn`."""

import argparse
from pathlib import Path

from bassfit.cli.model_flags import add_like
from bassfit.cli.outputs import claim_targets, remark
from bassfit.cli.read import add_reading_flags, reading_options
from bassfit.errors import BassfitError
from bassfit.output_folder import write_results
from bassfit.wording import counted

_LISTED = 10


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "learn",
        help="learn a prior from past launches",
        description="Learn a prior from earlier products' sales, and write it as a model file.",
    )
    parser.add_argument("files", nargs="+", metavar="FILE", help="one file for each launch")
    parser.add_argument("--by", metavar="COL", help="or one long file, whose column names them")
    parser.add_argument(
        "--out", type=Path, default="prior.toml", metavar="FILE.toml", help="default: %(default)s"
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

    from bassfit.fitting.past_launches import learn_prior, read_launches
    from bassfit.fitting.text.past_launches import learnt_section
    from bassfit.report.page import sections_html
    from bassfit.section import Section

    source = args.files[0] if args.by else args.files
    launches = read_launches(source, args.by, reading_options(args))
    if not args.by:
        names = [Path(name).stem for name in args.files]
        launches = (
            dict(zip(names, launches.values(), strict=True))
            if len(set(names)) == len(names)
            else launches
        )
    read = [" ".join((f"Read {sales.describe()}.", *sales.notes)) for sales in launches.values()]
    spec = learn_prior(launches, frequency=args.frequency, like=args.like)
    section = learnt_section(spec)
    html = sections_html(
        "Past launches", f"As learnt in {args.out.name}", [section, Section("What was read", read)]
    )
    spec.save(args.out)
    remark(write_results(page.parent, {page.name: html}))
    rest = [f"And {len(read) - _LISTED:,} more."] * (len(read) > _LISTED)
    print("\n".join((*read[:_LISTED], *rest)) + f"\n\n{section.text()}")
    print(
        f"\nWrote {args.out}, learnt from {counted(len(launches), 'product')}, and a picture in "
        f"{page}. Use it with --model {args.out}"
    )
