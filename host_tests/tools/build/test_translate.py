"""What the build does to the firmware's source on its way to MicroPython."""

import subprocess

import pytest

from picoreed_tools.build.mpy import compile_mpy
from picoreed_tools.build.translate import translate
from picoreed_tools.render.interpreter import has_micropython, micropython_command


def test_baked_integers_are_written_in_and_typing_goes():
    source = (
        "from typing import TYPE_CHECKING\n"
        "from picoreed.midi.codes import Status\n"
        "if TYPE_CHECKING:\n"
        "    from picoreed.module import Module\n"
        "def is_sysex(module: 'Module', byte: int) -> bool:\n"
        "    return byte == Status.SYSEX\n"
    )
    assert translate(source, 32).text == "\n\n\n\ndef is_sysex(module, byte):\n    return byte == 240\n"


def test_a_swap_is_refused_in_viper_rather_than_done_wrongly():
    with pytest.raises(SyntaxError, match="line 3"):
        translate("@micropython.viper\ndef swap(a: int, b: int) -> None:\n    a, b = b, a\n", 32)


@pytest.mark.skipif(not has_micropython(), reason="needs unix MicroPython")
def test_inverting_or_negating_leaves_the_variable_alone(tmp_path):
    script = tmp_path / "script.py"
    script.write_text("@micropython.viper\ndef f(a: int, b: int) -> None:\n    print(~a, ~a, -b, -b)\nf(2, 5)\n")
    done = subprocess.run(micropython_command(script, tmp_path / "run"), capture_output=True, text=True)
    assert done.stdout.split() == ["-3", "-3", "-5", "-5"]


def test_a_double_assignment_builds_no_tuple():
    body = "def swap(a, b):\n    a, b = {}\n"
    plain, bracketed, tupled = (compile_mpy("a.py", body.format(pair)) for pair in ("b, a", "(b, a)", "[b, a]"))
    assert bracketed == plain != tupled


@pytest.mark.parametrize(
    ("line", "is_split"),
    [
        ("p, q, r, s = a[0], a[1], b, len(a)", True),
        ("a.p, a.q, a.r, a.s = b, b, 1, 2", True),
        ("a, q, r, s = 1, 2, 3, a", False),
        ("a.p, a.q, a.r, a.s = 1, a.p, 3, 4", False),
    ],
)
def test_four_values_are_assigned_one_by_one_unless_that_would_change_them(line, is_split):
    assert translate(f"def f(a, b):\n    {line}\n", 32).text.count("=") == (4 if is_split else 1)
