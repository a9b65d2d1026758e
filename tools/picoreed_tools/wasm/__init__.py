"""Compiles the firmware's viper twins to WebAssembly, which wasmtime turns into this computer's machine code.

    picoreed_tools.twins  ->  statements.py, expressions.py  ->  program.py  ->  machine.py
    read and rewrite          one function's text                a module        run it
                              streams.py, vectors.py, fusing.py
                              its streaming loops, made quick

Arithmetic is the chip's. Pointers are CPython's: each knows how much room its buffer has left, and to reach outside
that raises IndexError.

llvmlite could do the same job, but is four times the size and has no wheel for Intel Macs with Python 3.14.
"""

from picoreed_tools.wasm.fusing import together
from picoreed_tools.wasm.machine import Kernel, Machine

__all__ = ["Kernel", "Machine", "together"]
