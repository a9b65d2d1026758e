"""A library of 100 banks on the emulated Pico."""

import ast

import pytest

from picoreed.memory.performances import voice_key
from picoreed.memory.six_op_layout import ANY_PATCH_SIZE
from picoreed.memory.voice_format import VOICE_SIZE
from picoreed.synth.wt11.layout import Instrument, Wt11
from picoreed_tools.bench import workload
from picoreed_tools.boards import load_board
from picoreed_tools.build.firmware import firmware_files
from picoreed_tools.emulator.pico import Pico
from picoreed_tools.presets.reader import parse_messages
from support import dx7, measure
from support.front_panel import BANK, STORE, remote
from support.library import SELECT, bank_data, bank_dump, choose, own
from support.rig import SINE, Live, voice, wire
from support.xg import XG_ON

pytestmark = pytest.mark.pico

HEAP_FLOOR = 24 * 1024
COARSE = {1: 4, 2: 8, 3: 10}  # by ratio


@pytest.fixture(scope="module")
def pico(uf2):
    """It is built with 99 banks, and is sent the last."""
    earlier = Live()
    earlier.send(*(bank_dump(ratio, "Sines", bank_data("Sine", coarse)) for ratio, coarse in COARSE.items()))
    library = {
        f"state/library/{bank}": (earlier.state / f"library/{1 + bank % 3}").read_bytes() for bank in range(1, 100)
    }
    pico = Pico(uf2, firmware_files(load_board("pico-pcm5102a")) | library)
    pico.run_until(lambda: pico.audio.started and pico.usb.enumerations)
    pico.usb_midi.send(bank_dump(100, "Sent", bank_data("Sent", 8)) + wire("F0 7D 70 72 02 00 F7"))
    pico.run_until(lambda: pico.usb_midi.received)  # the answer to that request, which waits its turn
    return pico


def ratio_heard(pico, messages, seconds=0.03):
    sent = pico.midi_in.send(wire("B0 78 00") + messages + wire("B0 5B 00 90 45 7F"))
    pico.run(sent - pico.now + seconds + 0.04)
    sound = pico.audio.recording(start=sent + seconds)
    return measure.frequency(sound.stereo[:, 0], rate=sound.rate) / 440


def test_any_bank_plays_in_both_modes(pico):
    assert [ratio_heard(pico, choose(bank, 31), 0.06) for bank in (100, 2, 99)] == pytest.approx([2, 3, 1], abs=0.01)
    assert ratio_heard(pico, wire(XG_ON) + choose(50, 0), 0.12) == pytest.approx(3, abs=0.01)


def test_an_edited_voice_is_stored_from_the_panel_and_a_tx81zs_performance_plays(pico):
    edit = own(SELECT, 77, 0, 5) + voice(SINE + "op1_freq = 4.00") + remote(STORE, STORE, BANK)
    assert ratio_heard(pico, edit + choose(77, 5), 0.75) == pytest.approx(4, abs=0.01)
    quarter_tone_and_delay = wire("F0 43 10 10 60 0A F7 F0 43 10 10 0B 01 F7 F0 43 10 10 62 01 F7")
    assert ratio_heard(pico, quarter_tone_and_delay, 0.25) == pytest.approx(4 * 2 ** (1 / 24), abs=0.01)


def test_layers_read_in_place_are_the_voices_that_the_computer_reads_from_files(uf2):
    """Each of banks A to D has a voice that lies across two blocks. Bank 9 is empty, and 3 is a DX7's."""
    names = [f"{bank}{slot:02}" for bank in "ABCD" for slot in range(1, 33)]
    names += ["1:1", "1:32", "2:7", "9:4", "3:2", "E05", "I03", "A32", "2:1", "2:2", "1:9", "1:9", "I01", "2:32"]
    layers = [names[start : start + 8] for start in range(0, len(names), 8)]
    live = Live()
    live.send(bank_dump(1, "Busy", workload.bank()), bank_dump(2, "Sines", bank_data("Sine", 8)))
    live.send(dx7.bank_dump(dx7.sines("Six")))
    text = ""
    for number, layer in enumerate(layers, 1):
        text += f'[performance I{number:02} "Layers"]\ninst voice notes\n'
        text += "".join(f"{index} {name} 1\n" for index, name in enumerate(layer, 1))
    live.send(*parse_messages(text, "layers"), own(0x0F))
    assert live.faults == [] and (live.state / "library/3").exists()
    files = {
        f"state/{name}": (live.state / name).read_bytes()
        for name in ("performances", "library/1", "library/2", "library/3")
    }
    pico = Pico(uf2, firmware_files(load_board("pico-pwm")) | files)
    pico.run_until(lambda: pico.audio.started)
    state = int(pico.console.exec("import uctypes; print(uctypes.addressof(app.module.wt11_state))"))
    for number, layer in enumerate(layers):
        pico.console.exec(f"app.module.program(0, {number})")
        live.send(bytes([0xB0, 0, 0, 0xC0, number]))
        for index, name in enumerate(layer):
            expected = bytearray(ANY_PATCH_SIZE)
            live.module.wt11.read_patch(voice_key(live.module.wt11.performance, index), expected)
            size = VOICE_SIZE if name not in ("3:2", "E05") else len(expected)
            start = state + Wt11.FIRST_INSTRUMENT + index * Instrument.SIZE + Instrument.PATCH
            assert pico.read(start, size) == expected[:size], name


def test_nothing_went_wrong_and_the_heap_floor_holds(pico):
    status = ast.literal_eval(pico.console.exec("print(app.status())"))
    assert (sum(status["faults"].values()), pico.midi_in.lost) == (0, 0), status
    assert status["free_heap_bytes"] >= HEAP_FLOOR
