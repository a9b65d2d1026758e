"""The firmware package as MicroPython source, and as the files that a board runs."""

import ast
import importlib
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate

from picoreed.loader.layout import CODE_FILE
from picoreed_tools import paths
from picoreed_tools.build.definitions import define_modules, module_name
from picoreed_tools.build.freezer import freeze
from picoreed_tools.build.mpy import compile_mpy
from picoreed_tools.build.translate import IN_RAM, is_baked, translate
from picoreed_tools.flash_layout import Layout

KERNELS = "picoreed/kernels.py"
_FOR_CPYTHON = ("picoreed.portable", "picoreed.protocols")
_FOR_THE_CHIP = ("picoreed.hw", "picoreed.board", "picoreed.loader")
_LOADER = "picoreed/loader/"
_ALSO_FROZEN = (_LOADER + "volume.py",)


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
        is_unused = module in _FOR_CPYTHON or (word_bits == 64 and module.startswith(_FOR_THE_CHIP))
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
    """Those of `package_sources` that a board can come to import, with assembler for each twin that can have it."""
    from picoreed import kernels
    from picoreed_tools.build.assembler import with_assembler  # slow to import, and rendering does without
    from picoreed_tools.thumb import assembler_module

    sources = package_sources(32) | {KERNELS: ""}
    path_of = {module_name(path): path for path in sources}
    waiting = [script.read_text(encoding="utf-8") for script in paths.SCRIPTS]
    reached: dict[str, str] = {}
    while waiting:
        names = _imported(ast.walk(ast.parse(waiting.pop())))
        for path in {path_of[name] for name in names if name in path_of} - reached.keys():
            reached[path] = with_assembler(path, sources[path])
            waiting.append(sources[path])
    return dict(sorted(reached.items())) | {KERNELS: assembler_module(kernels)}


def _imported(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """The names that may be modules, with their packages."""
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            for alias in node.names:
                yield from _with_packages(f"{node.module}.{alias.name}")


def _with_packages(name: str) -> Iterator[str]:
    return accumulate(name.split("."), "{}.{}".format)


def code_files(layout: Layout) -> dict[str, bytes]:
    """By path. All is frozen, but for the loader."""
    sources = chip_sources()
    loader = {path: text for path, text in sources.items() if path.startswith(_LOADER) and "__init__" not in path}
    frozen = {path: text for path, text in sources.items() if path not in loader or path in _ALSO_FROZEN}
    modules = define_modules(frozen, layout.chip)
    for module in modules.values():
        module.members |= {name: _in_ram(value) for name, value in module.members.items() if name in IN_RAM}
    files = {path.removesuffix(".py") + ".mpy": compile_mpy(path, text) for path, text in loader.items()}
    return files | {CODE_FILE: freeze(modules, layout.code_address)}


@cache
def _in_ram(value: bytes) -> bytearray:
    """The same one for every module that has imported it."""
    return bytearray(value)
