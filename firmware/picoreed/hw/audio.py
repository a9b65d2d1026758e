"""The audio interrupt, and the DMA that it keeps fed.

Two channels are chained to each other, and each reads a ring of exactly one block. So with no help from the CPU they
play on for ever, and can never read past their buffers. While one plays, the interrupt refills the other.
"""

from array import array
from typing import TYPE_CHECKING, Any

import machine
import rp2
import utime

from picoreed.dsp.layout import BLOCK_MICROS, FRAMES, HUSH_BLOCKS, Core
from picoreed.dsp.tables import TABLES
from picoreed.hw import registers
from picoreed.hw.rings import size_bits
from picoreed.kernels import govern, render_block, shape_pwm
from picoreed.portable import const, micropython, ptr32

if TYPE_CHECKING:
    from picoreed.hw.i2s import I2s
    from picoreed.hw.pwm import Pwm

# The words of `_state`.
_MISSED = const(0)
_TIMER = const(1)  # register addresses
_COUNTS = const(2)  # one for each channel

_MICROS_MASK = const(0xFFFFF)
_FLUSH_BLOCKS = const(3)  # for silence to fill both rings


class Audio:
    def __init__(self, core: "array[int]", rings: memoryview, output: "I2s | Pwm", enable_pins: list[int]) -> None:
        """`rings` is aligned, with room for two blocks. `enable_pins` are high while the output runs."""
        self._core = core
        self._output = output
        self._enables = [machine.Pin(pin, machine.Pin.OUT, value=0) for pin in enable_pins]
        self._rings = [rings[half * output.block_bytes :][: output.block_bytes] for half in range(2)]
        self._pcm = bytearray(FRAMES * 4) if output.block_bytes > FRAMES * 4 else None  # I2S takes it as it is
        self._state = array("I", [0, registers.MICROSECONDS, 0, 0])
        self._channels: list[Any] = []
        self._was_silent = False  # when last hushed

    def missed_blocks(self) -> int:
        return self._state[_MISSED]

    def start(self) -> None:
        missed, target = self._state[_MISSED], self._output.start()
        self._core[Core.PWM_PERIOD] = self._output.period
        self._channels = channels = [rp2.DMA(), rp2.DMA()]
        for half, channel in enumerate(channels):
            ring = self._rings[half]
            control = channel.pack_ctrl(
                inc_write=False,
                ring_size=size_bits(ring),
                treq_sel=self._output.request,
                chain_to=channels[1 - half].channel,
                irq_quiet=False,
                high_pri=True,
            )
            channel.config(read=ring, write=target, count=len(ring) // 4, ctrl=control)
            self._state[_COUNTS + half] = (
                registers.DMA + channel.channel * registers.DMA_CHANNEL_SIZE + registers.DMA_COUNT
            )
            self._refill(channel)
            channel.irq(self._refill, hard=True)
        self._state[_MISSED] = missed  # a channel that has yet to start may hold an old count
        channels[0].active(True)
        for pin in self._enables:
            pin.on()

    def stop(self) -> None:
        self.hush(True)
        for pin in self._enables:
            pin.off()
        for channel in self._channels:
            channel.ctrl = 0  # first both, or the one still running would start the other again
        while self._channels:
            self._channels.pop().close()
        self._output.stop()
        self.hush(False)

    def hush(self, on: bool) -> None:
        """When on, wait until both rings are silent, so that a stalled CPU leaves nothing to repeat as a buzz."""
        core = self._core
        if on:
            self._was_silent = not (core[Core.SOUNDING] or core[Core.PEAK] or core[Core.HUSH_DEPTH])
        core[Core.HUSH] = int(on)
        if self._was_silent:  # nothing to fade: a note or an echo that is due must not reach the rings
            core[Core.HUSH_DEPTH] = HUSH_BLOCKS if on else 0
        if on and self._channels:
            utime.sleep_us((HUSH_BLOCKS - core[Core.HUSH_DEPTH] + _FLUSH_BLOCKS) * BLOCK_MICROS)

    @micropython.viper
    def _refill(self, channel):  # type: ignore[no-untyped-def]  # viper would take annotations for its own types
        """Runs in the interrupt. Allocates nothing."""
        state = ptr32(self._state)
        timer = ptr32(state[_TIMER])
        started = timer[0]
        core = self._core
        half = 0
        if channel is not self._channels[0]:
            half = 1
        pcm = self._pcm
        if pcm:
            render_block(core, TABLES, pcm)
            shape_pwm(core, pcm, self._rings[half])
        else:
            render_block(core, TABLES, self._rings[half])
        words = ptr32(core)
        if not words[Core.HUSH] and ptr32(state[_COUNTS + half])[0]:  # the channel has started without us
            state[_MISSED] += 1
        govern(core, (timer[0] - started) & _MICROS_MASK)
