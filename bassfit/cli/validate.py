"""`bassfit validate`."""

import argparse


def register(commands: argparse._SubParsersAction) -> None:
    commands.add_parser("validate")
