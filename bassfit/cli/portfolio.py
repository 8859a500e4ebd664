"""`bassfit forecast --by`."""

import argparse


def add_flags(parser: argparse.ArgumentParser) -> None:
    pass


def is_asked_for(args: argparse.Namespace) -> bool:
    return False


def run(args: argparse.Namespace) -> int:
    raise NotImplementedError
