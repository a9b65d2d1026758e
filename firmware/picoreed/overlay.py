"""Code that stays in flash until it is needed, and can be dropped again. RAM does not hold all of it at once."""

import sys
from typing import Any


def load(name: str, attribute: str) -> Any:
    return getattr(__import__(name, None, None, (attribute,)), attribute)


def drop(name: str) -> None:
    """The next collection frees the module, provided nothing made from it is still held."""
    if sys.implementation.name == "micropython" and name in sys.modules:
        del sys.modules[name]
        package, _, attribute = name.rpartition(".")
        delattr(sys.modules[package], attribute)
