"""Compiles the firmware's viper twins to `asm_thumb` for the Cortex-M0+.

Viper keeps almost every value on the stack and optimises nothing. Given the same source, this allocates registers and
unrolls loops, and so does what hand-written assembler would while the twin stays the only text to maintain.

    loops.py  ->  lower.py  ->  registers.py  ->  emit.py
    rewrite       to ir.py      allocate          asm_thumb text

It takes a small subset of viper, and refuses the rest by line number: `int`, `ptr8`, `ptr16` and `ptr32` values;
`+ - * & | ^ << >> ~`; `if`, `while`, `for ... in range`, `break`, `continue`, `return`; comparisons, `and`, `or` and
`not` in conditions; calls to other twins; assignment of two neighbouring words of a stream at once;
and the helpers and hints in `picoreed.portable`.
"""

from picoreed_tools.thumb.program import assembler_module

__all__ = ["assembler_module"]
