"""Gathering twins and everything they call into one WebAssembly module."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

from picoreed_tools.twins import twin_of
from picoreed_tools.wasm.expressions import function_name
from picoreed_tools.wasm.statements import Function

_AUDIO_PLANE = ("picoreed.dsp.", "picoreed.voices.render", "picoreed_tools.engine.")


def module_text(entries: Sequence[Callable[..., Any]], pages: int, counters: int = 0) -> str:
    """It exports its memory, and each entry under its position in `entries`.

    The first `counters` bytes of the memory count branches taken, but for those that follow the samples.
    """
    twins = [twin_of(entry) for entry in entries]
    parts = [f'(memory (export "memory") {pages} {pages})']
    parts += [f'(export "{number}" (func {function_name(twin)}))' for number, twin in enumerate(twins)]
    addresses = cycle(range(counters)) if counters else None
    reached = list(dict.fromkeys(twins))
    for twin in reached:  # grows as we go
        function = Function(twin, None if twin.module.startswith(_AUDIO_PLANE) else addresses)
        parts.append(function.text())
        reached += [callee for callee in dict.fromkeys(function.callees) if callee not in reached]
    return "(module\n" + "\n".join(parts) + ")"
