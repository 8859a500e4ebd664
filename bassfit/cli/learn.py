"""`bassfit learn`."""

import argparse


def register(commands: argparse._SubParsersAction) -> None:
    commands.add_parser("learn")
