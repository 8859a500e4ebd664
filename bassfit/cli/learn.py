"""`bassfit learn`."""

import argparse
from pathlib import Path

from bassfit.cli.read import add_reading_flags, reading_options
from bassfit.errors import BassfitError
from bassfit.files import check_writable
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
        "--out", type=Path, default="prior.toml", metavar="FILE.toml", help="default: %(default)s"
    )
    parser.add_argument(
        "--frequency",
        choices=("day", "week", "month", "quarter", "year"),
        help="how long a period is, where the files only number them",
    )
    add_reading_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    if args.by and len(args.files) > 1:
        raise BassfitError("--by reads one long file. Give one, or leave out --by.")
    if args.out.suffix.lower() != ".toml":
        raise BassfitError(f"{args.out}: the name of a model file must end in .toml.")
    check_writable(args.out.parent)

    from bassfit.fitting.past_launches import learn_prior, read_launches

    source = args.files[0] if args.by else args.files
    launches = read_launches(source, args.by, reading_options(args))
    for sales in launches.values():
        print(" ".join((f"Read {sales.describe()}.", *sales.notes)))
    learn_prior(launches, frequency=args.frequency).save(args.out)
    print(
        f"\nWrote {args.out}, learnt from {counted(len(launches), 'product')}. "
        f"Use it with --model {args.out}"
    )
