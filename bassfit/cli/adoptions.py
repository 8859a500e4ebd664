"""`bassfit adoptions`."""

import argparse
from pathlib import Path
from typing import Any

from bassfit.checks import checked_seed, whole_number
from bassfit.cli.outputs import add_output, check_output, csv_text, deliver, remark
from bassfit.cli.seeds import SEED_FILES, add_runs, people_csv, seed_facts, seed_files
from bassfit.cli.simulate import NETWORK_HELP, add_edge_list_flags, network_from
from bassfit.errors import BassfitError

_FILES = ("rates.csv", "adoptions.html")
_FUTURE_FILES = ("future_adoptions.csv", "next_adopters.csv")
_HORIZON = 12
_READING = ("start", "end", "every", "node", "time", "dayfirst")


def register(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "adoptions",
        help="fit who adopted when, on a known network",
        description="Fit p, q and r to each person's adoption period, test for a peer effect, "
        f"and write {' and '.join(_FILES)}. Say who is next, and whom to seed, if asked.",
    )
    parser.add_argument("edges", metavar="EDGES", help=NETWORK_HELP)
    parser.add_argument(
        "times",
        metavar="TIMES",
        help='a table of nodes and their periods or dates: blank for none, or "before"',
    )
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="of the random numbers (default: 0)"
    )
    add_output(parser)
    add = parser.add_argument_group("looking ahead").add_argument
    add("--horizon", type=float, metavar="N", help="forecast N periods, and each person's chance")
    add(
        "--seeds",
        type=int,
        metavar="N",
        help=f"choose N people to give the product to (default horizon: {_HORIZON})",
    )
    add_runs(add)
    times = parser.add_argument_group("reading the times")
    add = times.add_argument
    add("--start", metavar="PERIOD", help="the first period observed (default: 1, or first date)")
    add("--end", metavar="PERIOD", help="the last period observed (default: the last adoption's)")
    add("--every", metavar="UNIT", help="group dates by day, week, month, quarter or year")
    add("--node", metavar="COL", help="the column of nodes")
    add("--time", metavar="COL", help="the column of times")
    order = times.add_mutually_exclusive_group().add_argument
    order("--dayfirst", action="store_const", const=True, help="01/02 is 1 February")
    order(
        "--monthfirst", dest="dayfirst", action="store_const", const=False, help="it is 2 January"
    )
    add_edge_list_flags(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> None:
    seeding = args.seeds is not None
    horizon = _HORIZON if args.horizon is None and seeding else args.horizon
    if args.runs is not None:
        whole_number("runs", args.runs, least=2)
        if horizon is None:
            raise BassfitError("--runs sets the runs of a forecast. Add --horizon or --seeds.")
    check_output(args, _FILES + _FUTURE_FILES * (horizon is not None) + SEED_FILES * seeding)
    network = network_from(args.edges, args)

    from bassfit.adoptions.record import read_record

    seed = checked_seed(args.seed)
    record = read_record(network, args.times, **{name: getattr(args, name) for name in _READING})
    if horizon is not None:
        record.clock.checked_horizon(horizon)
    if seeding:
        from bassfit.adoptions.future.seeds import checked_count

        checked_count(args.seeds, record.observed.remaining.sum())

    from bassfit.adoptions.fit import fit_record
    from bassfit.adoptions.sentences import trust_sentence
    from bassfit.report.page import sections_html
    from bassfit.section import Presented, section_of

    fit = fit_record(record, seed)
    table = fit.summary()
    results: list[Presented] = [fit]
    files = {_FILES[0]: csv_text(table.reset_index(names="quantity"))}
    facts: dict[str, Any] = {
        "unit": fit.unit,
        "peer_effect": fit.peer_effect,
        "p_value": fit.p_value,
        "summary": table.to_dict("index"),
        "converged": fit.convergence.converged,
        "notes": record.notes,
    }
    if horizon is not None:
        results.append(forecast := fit.forecast(horizon, runs=args.runs))
        tables = csv_text(forecast.to_frame()), people_csv(forecast.people)
        files.update(zip(_FUTURE_FILES, tables, strict=True))
        facts["forecast"] = forecast.to_frame().to_dict("records")
    if seeding:
        results.append(chosen := fit.seeds(args.seeds, horizon, runs=args.runs))
        files |= seed_files(chosen)
        facts |= seed_facts(chosen)
    subtitle = f"From {Path(args.edges).name} and {Path(args.times).name}"
    files[_FILES[1]] = sections_html("Adoption on a network", subtitle, [*map(section_of, results)])
    deliver(args, files, "\n\n".join(map(repr, results)), facts)
    if not fit.convergence.converged:
        remark([trust_sentence(fit.convergence)])
