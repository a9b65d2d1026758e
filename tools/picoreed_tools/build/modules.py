"""The firmware package as MicroPython source, and as `.mpy` files for the chip."""

import ast
import importlib
import subprocess
import tempfile
from collections import defaultdict
from functools import cache
from pathlib import Path

import mpy_cross

from picoreed_tools import paths
from picoreed_tools.build.linker import link
from picoreed_tools.build.names import with_fewer_names
from picoreed_tools.build.translate import is_baked, translate

KERNELS = "picoreed/kernels.py"
_RESIDENT_BUNDLE = "picoreed/hw/assembly.py"


@cache
def package_sources(word_bits: int, also_wanted: frozenset[tuple[str, str]] = frozenset()) -> dict[str, str]:
    """Each module's text by path, on the twins. A baked module is reduced to the values that others import.

    `also_wanted` adds (module, name) pairs to those, for a script from outside the package.
    """
    sources = {}
    wanted = defaultdict(set)
    for baked_module, name in also_wanted:
        wanted[baked_module].add(name)
    for path in sorted(paths.PACKAGE.rglob("*.py")):
        relative = path.relative_to(paths.PACKAGE.parent)
        module = ".".join(relative.with_suffix("").parts)
        is_unused = module == "picoreed.portable" or (word_bits == 64 and module.startswith("picoreed.hw"))
        if not (is_unused or is_baked(module)):
            translation = translate(path.read_text(encoding="utf-8"), word_bits)
            sources[relative.as_posix()] = translation.text
            for baked_module, name in translation.baked_imports:
                wanted[baked_module].add(name)
    for module, names in wanted.items():
        values = vars(importlib.import_module(module))
        lines = [f"# Made by `make firmware` from {module}.", *(f"{name} = {values[name]!r}" for name in sorted(names))]
        sources[module.replace(".", "/") + ".py"] = "\n".join(lines) + "\n"
    return sources


@cache
def chip_sources() -> dict[str, str]:
    """As `package_sources`, with assembler in place of the twins that `picoreed.kernels` lists, and linked."""
    from picoreed import kernels
    from picoreed_tools.thumb import assembler_module  # slow to import, and rendering does without

    return link(package_sources(32) | {KERNELS: assembler_module(kernels)})


def _without_tuples(text: str) -> str:
    """`ast.unparse` writes `a, b = (c, d)`, and the brackets make MicroPython allocate a tuple."""
    lines = text.split("\n")
    for node in ast.walk(ast.parse(text)):
        match node:
            case ast.Assign([ast.Tuple() as targets], ast.Tuple([_, _, *_] as values)) if (
                node.lineno == node.end_lineno
            ):
                sides = (", ".join(map(ast.unparse, side)) for side in (targets.elts, values))
                lines[node.lineno - 1] = " " * node.col_offset + " = ".join(sides)
    return "\n".join(lines)


@cache
def shipped_sources() -> dict[str, str]:
    """As `chip_sources`, but no longer meant for reading."""
    python = {path: text for path, text in chip_sources().items() if path != KERNELS}
    return chip_sources() | with_fewer_names(python, _RESIDENT_BUNDLE)


@cache
def compile_mpy(name: str, text: str) -> bytes:
    """For the Cortex-M0+, without line numbers. Tracebacks show the module's name, which the chip keeps anyway."""
    module = name.removesuffix(".py").replace("/", ".")
    with tempfile.TemporaryDirectory() as folder:
        source, compiled = Path(folder, "module.py"), Path(folder, "module.mpy")
        source.write_text(_without_tuples(text), encoding="utf-8")
        options = ["-march=armv6m", "-O3", "-X", "heapsize=16M", "-s", module, "-o", str(compiled), str(source)]
        process = mpy_cross.run(*options, stderr=subprocess.PIPE, text=True)
        complaint = process.communicate()[1]
        if process.returncode:
            raise SyntaxError(f"mpy-cross refused {name}: {complaint}")
        return compiled.read_bytes()
