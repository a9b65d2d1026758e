"""Options that several commands share."""

import argparse


def add_board(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--board", metavar="NAME", required=True, help="from `picoreed boards`, or a board file's path")


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", help="such as /dev/ttyACM0 or COM3; needed only with several boards plugged in")
