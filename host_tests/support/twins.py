"""Running a scenario with every kernel call repeated in assembler, on the emulated core."""

import inspect
import sys
from collections import Counter
from functools import cache

from picoreed import kernels
from picoreed_tools.emulator.core import Routine

routine = cache(Routine)
_FROM_KERNELS = "from picoreed.kernels import"  # a twin that calls another imports it from its own module


def compare(twin, *arguments):
    """Call the twin, and assert that its assembler does the same to copies of the arguments."""
    copies = {id(item): item if isinstance(item, int | bytes) else bytearray(item) for item in arguments}
    call = routine(twin)(*[copies[id(item)] for item in arguments])
    result = twin(*arguments)
    assert call.result == (result or 0), twin.__name__
    for item in arguments:
        assert isinstance(item, int) or bytes(item) == copies[id(item)], twin.__name__
    return result


def shadow_kernels(monkeypatch):
    """From now on the firmware's kernel calls go through `compare`. Returns a count of them, by name."""
    calls = Counter()

    def shadowed(twin):
        def call(*arguments):
            calls[twin.__name__] += 1
            return compare(twin, *arguments)

        return call

    for name in kernels.__all__:
        twin = getattr(kernels, name)
        for module_name, module in list(sys.modules.items()):
            is_caller = module_name.startswith("picoreed") and module_name not in (twin.__module__, kernels.__name__)
            if is_caller and getattr(module, name, None) is twin and _FROM_KERNELS in inspect.getsource(module):
                monkeypatch.setattr(module, name, shadowed(twin))
    return calls
