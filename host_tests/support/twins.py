"""Running a twin three ways: on CPython, as assembler on the emulated core, and as the host's machine code."""

from contextvars import Context
from functools import cache, partial

from picoreed import kernels
from picoreed.memory import voices
from picoreed.synth.effects import designs, xg
from picoreed.synth.wt11 import loading, micro_tuning
from picoreed.synth.xg import effect_slots
from picoreed_tools.emulator.core import Routine
from picoreed_tools.engine.host import TWINS
from picoreed_tools.wasm import Machine

routine = cache(Routine)
_machine = cache(Machine)
_IN_FLASH = (voices, loading, micro_tuning, designs, xg, effect_slots)  # with twins that only core 0 runs


def compiled(twin):
    """For the host."""
    return _machine(TWINS if twin in TWINS else (twin,)).kernels[twin]


def copies(arguments):
    """An argument that is passed twice is copied once."""
    buffers = {id(item): getattr(item, "raw", item) for item in arguments}
    copied = {key: item if isinstance(item, int | bytes) else bytearray(item) for key, item in buffers.items()}
    return [copied[id(item)] for item in arguments]


def compare(twin, *arguments):
    """Call the twin on CPython, and assert that the other two do the same to copies of the arguments."""
    on_chip, on_host = copies(arguments), copies(arguments)
    chip_result, host_result = routine(twin)(*on_chip).result, compiled(twin)(*on_host)
    result = Context().run(twin, *arguments)  # a new context has no stand-ins
    assert (chip_result, host_result) == (result or 0, result), twin.__name__
    assert on_chip == on_host == copies(arguments), twin.__name__
    return result


def shadow_kernels(live, calls):
    """From now on the kernel calls of a `Live` go through `compare`, and are counted by name in `calls`."""

    def shadow(twin, *arguments):
        calls[twin.__name__] += 1
        return compare(twin, *arguments)

    twins = [getattr(kernels, name) for name in kernels.__all__]
    twins += [each for module in _IN_FLASH for each in vars(module).values() if hasattr(each, "__wrapped__")]
    live.kernels = {twin: partial(shadow, twin) for twin in twins}
