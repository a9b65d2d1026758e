"""What the viper twins would cost on the chip, without the assembler."""

from picoreed.dsp.layout import FRAMES, OPERATORS
from picoreed.dsp.tables import TABLES
from picoreed.kernels import render_block
from picoreed_tools.bench import workload
from picoreed_tools.bench.on_core import playing
from picoreed_tools.build.modules import package_sources
from picoreed_tools.build.mpy import compile_mpy
from picoreed_tools.emulator.pico import MARK_ADDRESS, Pico
from picoreed_tools.micropython_image import find_uf2

VOICES = 8

_PROGRAM = """
import machine
core, pcm = bytearray({size}), bytearray({frames} * 4)
open("core", "rb").readinto(core)
from picoreed.dsp.tables import TABLES  # first, while the heap is in one piece
from picoreed.dsp.block import render_block
render_block(core, TABLES, pcm)
machine.mem32[{mark}] = 1
render_block(core, TABLES, pcm)
machine.mem32[{mark}] = 2
"""


def cycles_per_operator_sample() -> float:
    with playing(workload.parts() + workload.chord(VOICES), VOICES) as core:
        snapshot, expected = bytes(core), bytearray(4 * FRAMES)
        for _ in range(2):
            render_block(core, TABLES, expected)
    sources = {
        name: text
        for name, text in package_sources(32).items()
        if "/dsp/" in name or "/voices/" in name or name.count("/") == 1
    }
    files = {name.removesuffix(".py") + ".mpy": compile_mpy(name, text) for name, text in sources.items()}
    program = _PROGRAM.format(size=len(snapshot), frames=FRAMES, mark=MARK_ADDRESS)
    pico = Pico(find_uf2(), files | {"core": snapshot, "main.py": program.encode()})
    pico.run_until(lambda: len(pico.marks) == 2)
    if pico.console.exec("print(pcm.hex())").strip() != expected.hex():
        raise RuntimeError("the twins give other samples on the chip than on CPython")
    return round((pico.marks[1].thread_cycles - pico.marks[0].thread_cycles) / (VOICES * OPERATORS * FRAMES), 1)
