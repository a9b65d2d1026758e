"""What the build makes of a module's top level. hw/test_layout_on_pico.py runs the result."""

import pytest

from picoreed_tools.build.definitions import BuiltIn, define_modules


def defined(text, other=""):
    sources = {"pack/__init__.py": "", "pack/other.py": other, "pack/main.py": text}
    return define_modules(sources, "RP2040")["pack.main"].members


def test_constants_functions_and_classes_are_made_and_imports_are_shared():
    members = defined(
        "import os\nfrom pack.other import Base\nSIZE = 2 * 3\ndef grow(by=SIZE): pass\nclass Kind(Base):\n    LOW = 1",
        "class Base:\n    def name(self): pass",
    )
    assert (members["SIZE"], members["grow"].defaults, members["os"]) == (6, (6,), BuiltIn("__import__('os')"))
    assert members["Kind"].base is members["Base"] and members["Kind"].members["LOW"] == 1


@pytest.mark.parametrize("line", ["for each in (): pass", "print(1)", "if __name__: pass"])
def test_what_would_have_to_run_on_the_board_is_refused_with_its_line(line):
    with pytest.raises(SyntaxError, match=r"pack\.main, line 2"):
        defined("SIZE = 1\n" + line)
