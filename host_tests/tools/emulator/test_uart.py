import numpy as np
import pytest

from support.pico import boot

pytestmark = pytest.mark.pico

BYTE_SECONDS = 320e-6
DATA = bytes(range(200))
CONNECT = "machine.Pin(5, machine.Pin.ALT, alt=machine.Pin.ALT_UART)\n"
OPEN = CONNECT + "uart = machine.UART(1, 31250, rxbuf=512)\n"
SAVE = "open('file', 'wb').write(bytes(2000))"
DMA = """
dma, buffer = rp2.DMA(), bytearray(range(200))
dma.count = 200
machine.mem32[0x40038038] = 0  # Keep the driver's interrupts out of it.
"""


def test_bytes_arrive_at_wire_speed(uf2):
    pico = boot(uf2, OPEN + "mark()\nwhile uart.any() < 30: pass\nmark()")
    start = pico.now
    assert pico.midi_in.send(DATA[:10]) == pytest.approx(start + 10 * BYTE_SECONDS)
    end = pico.midi_in.send(DATA[10:30])
    assert end == pytest.approx(start + 30 * BYTE_SECONDS)
    pico.run(0.015)
    assert 0 < pico.marks[1].time - end < 100e-6
    assert pico.console.exec("print(uart.read().hex())").strip() == DATA[:30].hex()


def test_a_receiver_that_starts_before_it_has_its_pin_takes_a_break(uf2):
    pico = boot(uf2, OPEN.removeprefix(CONNECT) + "mark(machine.mem32[0x40038018] >> 4 & 1)")
    assert pico.marks[0].value == 0  # the flag that says that the FIFO is empty


def test_another_speed_receives_nothing(uf2):
    pico = boot(uf2, "uart = machine.UART(1, 38400)\nmark()")
    pico.midi_in.send(b"abc")
    pico.run(0.002)
    assert pico.midi_in.lost == 3


def test_only_the_fifo_survives_masked_interrupts(uf2):
    pico = boot(uf2, OPEN + "s = machine.disable_irq()\nmark()\ntime.sleep_us(16000)\nmachine.enable_irq(s)")
    pico.midi_in.send(DATA[:40])
    pico.run(0.02)
    assert pico.midi_in.lost == 8
    assert pico.console.exec("print(uart.read().hex())").strip() == DATA[:32].hex()


@pytest.mark.parametrize("by_dma", [False, True])
def test_only_dma_receives_through_an_erase(uf2, by_dma):
    receive = (
        "buffer[:] = bytes(200)\n"
        "dma.config(read=0x40038000, write=buffer, ctrl=dma.pack_ctrl(size=0, inc_read=0, treq_sel=23), trigger=1)\n"
    )
    pico = boot(uf2, OPEN + (DMA + receive) * by_dma + f"mark()\ntime.sleep_ms(2)\n{SAVE}\nmark()")
    pico.erase_seconds = 0.4
    pico.run_until(lambda: pico.erases)
    pico.midi_in.send(DATA)
    pico.run_until(lambda: len(pico.marks) == 2)
    assert pico.marks[1].time - pico.marks[0].time == pytest.approx(0.4 * len(pico.erases), abs=0.02)
    assert pico.midi_in.lost == (0 if by_dma else 200 - 32)
    if by_dma:
        assert pico.console.exec("print(buffer.hex())").strip() == DATA.hex()


@pytest.mark.parametrize(
    "send",
    [
        "uart.write(bytes(range(200)))",
        "machine.freq(200_000_000)\nuart.write(bytes(range(200)))",
        DMA
        + "dma.config(read=buffer, write=0x40038000, ctrl=dma.pack_ctrl(size=0, inc_write=0, treq_sel=22), trigger=1)",
    ],
    ids=["interrupts", "200 MHz", "DMA"],
)
def test_bytes_leave_at_wire_speed(uf2, send):
    pico = boot(uf2, f"{OPEN}{send}\nmark()")
    pico.run(0.07)
    assert pico.midi_out.data == DATA
    assert np.diff([time for time, _ in pico.midi_out]) == pytest.approx(BYTE_SECONDS)


def test_the_transmit_fifo_fills(uf2):
    fill = "n = 0\nwhile not machine.mem32[0x40038018] & 0x20:\n machine.mem32[0x40038000] = n\n n += 1\nmark(n)"
    pico = boot(uf2, "uart = machine.UART(1, 1200)\n" + fill)
    assert pico.marks[0].value == 32 + 1  # And one in the shift register.
