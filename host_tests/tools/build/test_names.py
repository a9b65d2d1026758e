"""Shortened names must change nothing but the names."""

import ast
import re

from picoreed.tracebacks import spelled_out

from picoreed_tools.build import modules
from picoreed_tools.build.names import with_fewer_names
from picoreed_tools.build.rom_names import SPARE_NAMES, swaps_for, with_rom_names
from picoreed_tools.micropython_image import read_image

SOURCE = """
def _doubled(value):
    return 2 * value
def kept(value):
    return Counter(value).total() + Child().total()
class Counter:
    def __init__(self, start):
        self._count, self._peeked = start, 100
    def _step(self):
        self._count = _doubled(self._count)
    def total(self):
        self._step()
        return self._count + peek(self)
def peek(counter):
    return counter._peeked
class Base:
    def total(self):
        return self._inherited()
class Child(Base):
    def _inherited(self):
        return 1000
"""


def test_private_names_go_and_the_program_does_the_same():
    shortened = with_fewer_names({"a.py": SOURCE}, "a.py", {"kept"})
    text, namespace = shortened.sources["a.py"], {}
    exec(text, namespace)
    assert namespace["kept"](7) == 1114
    assert not any(name in text for name in ("_doubled", "_count", "_step"))
    assert sorted(shortened.functions["a.py"].values()) == ["_doubled", "_step", "peek"]


def test_with_micropythons_names_it_still_does_the_same():
    swapped, namespace = with_rom_names(with_fewer_names({"a.py": SOURCE}, "a.py", {"kept"}), {"kept"}), {}
    exec(swapped.sources["a.py"], namespace)
    assert namespace["kept"](7) == 1114
    assert not any(name in swapped.sources["a.py"] for name in ("Counter", "total", "_peeked"))
    assert {"total", "_step", "peek"} <= set(swapped.functions["a.py"].values())


def test_every_spare_name_is_micropythons_and_no_swapped_one_is(uf2):
    """One that is may mean MicroPython's own somewhere: add it to ALSO_BUILT_IN."""
    image = b"".join(payload for _, payload in sorted(read_image(uf2).payloads.items()))
    texts = {text.decode() for text in re.findall(rb"(?<=\0)\w+(?=\0)", image)}
    assert all(name.encode() + b"\0" in image for name in SPARE_NAMES.read_text().split())
    trees = [ast.parse(text) for text in modules.lettered().sources.values()]
    assert {name for name in swaps_for(trees, modules.kept_names()) if len(name) > 2} & texts == set()


def test_constants_are_written_in_unless_another_bundle_imports_them():
    sources = {
        "a.py": "_PAIR = ('x', b'y')\nSHARED = 'z'\ndef kept():\n    return _PAIR, SHARED\n",
        "b.py": "from a import SHARED\n",
    }
    namespace = {}
    exec(with_fewer_names(sources, "a.py", {"kept"}).sources["a.py"], namespace)
    assert namespace["kept"]() == (("x", b"y"), "z")
    assert set(namespace) == {"__builtins__", "kept", "SHARED"}


def test_a_traceback_is_spelled_out_by_module(tmp_path):
    names = tmp_path / "names.txt"
    names.write_text("one b _step\ntwo b _load\n")
    traceback = '  File "two", line 1, in b\n  File "one", line 1, in b\n  File "one", line 1, in run\nValueError: b\n'
    expected = traceback.replace("in b", "in _load()", 1).replace("in b", "in _step()")
    assert spelled_out(traceback, str(names)) == expected
    assert spelled_out(traceback, str(tmp_path / "missing")) == traceback
