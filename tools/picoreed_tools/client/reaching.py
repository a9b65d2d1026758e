"""The module that a command is for."""

import argparse
from contextlib import AbstractContextManager

from .base import Client


def reach(arguments: argparse.Namespace, may_make: bool = False) -> AbstractContextManager[Client]:
    """By its `state` or its `port`. Each is slow to import, so only the one that is needed is."""
    if arguments.state:
        from .folder import open_folder

        return open_folder(arguments.state, may_make)
    from .board import connect_to_module

    return connect_to_module(arguments.port)
