"""Fuzz one target with atheris. In host_tests: python -m abuse.fuzz TARGET FOLDER [libFuzzer options]

The folder gathers the inputs that reach new code. To check one thoroughly, give its file in place of the folder.
It is quicker with TMPDIR on a RAM disk, such as /dev/shm.
"""

import ctypes
import importlib
import pkgutil
import sys
from pathlib import Path

import atheris

# The audio routines are left out: their branches follow the samples, and tracing them takes most of the time.
_GUIDES = {
    "picoreed": ("module", "reception", "dialects", "memory", "midi", "panel", "synth"),
    "picoreed_tools": ("inputs", "inspection", "presets", "sysex"),
}
_UNTRACED = ("picoreed.portable", "picoreed.dsp", "picoreed.clock")


def _baked_modules():
    """On a board they have already run, and only their numbers are left."""
    package = Path(importlib.import_module("picoreed").__path__[0])
    for path in package.rglob("*.py"):
        if "__baked__ = True" in path.read_text(encoding="utf-8"):
            yield ".".join(path.relative_to(package.parent).with_suffix("").parts)


def _modules(root):
    for part in _GUIDES[root]:
        yield f"{root}.{part}"
        folder = Path(importlib.import_module(root).__path__[0], part)
        yield from (module.name for module in pkgutil.walk_packages([str(folder)], f"{root}.{part}."))


def _watch(counters):
    """Have libFuzzer follow the kernels' branches too. It wants a table of two words for each, though it be blank."""
    library = ctypes.CDLL(importlib.import_module("atheris.core_with_libfuzzer").__file__)
    table = (ctypes.c_size_t * (2 * len(counters)))()
    for name, memory in (("8bit_counters", (ctypes.c_char * len(counters)).from_buffer(counters)), ("pcs", table)):
        start = ctypes.addressof(memory)
        library[f"__sanitizer_cov_{name}_init"](ctypes.c_void_p(start), ctypes.c_void_p(start + ctypes.sizeof(memory)))
    return table


def main(name, inputs, *options):
    root = "picoreed_tools" if name == "host" else "picoreed"
    with atheris.instrument_imports(include=[root], exclude=[*_UNTRACED, *_baked_modules()]):
        for module in _modules(root):
            importlib.import_module(module)
    from abuse import targets

    target, seeds = targets.TARGETS[name]
    is_one_input = Path(inputs).is_file()
    if not is_one_input:
        Path(inputs).mkdir(exist_ok=True)
        for number, seed in enumerate(seeds()):
            Path(inputs, f"seed{number}").write_bytes(seed)
    atheris.Setup([sys.argv[0], inputs, *options], lambda data: target(data, thorough=is_one_input))
    if root == "picoreed":
        _table = _watch(targets.machine().counters)  # which must last as long as the fuzzer
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
