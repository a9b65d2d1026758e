"""The steps of `picoreed check`. Each tries one part of a new build, and names the likely wire if it fails."""

import time
from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

from picoreed.memory.settings_format import XG_MODE
from picoreed.midi.codes import Controller, Status
from picoreed.service.protocol import Ask
from picoreed_tools.boards import SWITCHES, Board
from picoreed_tools.client.board import BoardClient
from picoreed_tools.device.playing import begin_song, play_song
from picoreed_tools.header import pin_name
from picoreed_tools.inputs.wire import Framer, is_note_on

WAIT_SECONDS: float = 15  # for a key, a button or a knob
LOOP_SECONDS: float = 1
TONE_SECONDS = 1.0
STILL_POLLS = 50  # after which a knob has been left alone
_POLL_SECONDS = 0.03
_GM_ON = bytes.fromhex("F0 7E 7F 09 01 F7")
_OCARINA, _A440, _QUIET, _CENTRE = 79, 69, 56, 64
_LOOP_MESSAGE = bytes.fromhex("F0 7D 00 55 2A 7F 00 01 02 04 08 10 20 40 F7")  # for no instrument
_LEAST_TRAVEL, _MOST_NOISE, _END_MARGIN = 10, 3, 1.5  # per cent of 3.3 V

News = dict[str, Any]  # as picoreed/board/checking.py gives it


class Result(NamedTuple):
    part: str
    is_good: bool | None  # None if it was skipped
    detail: str = ""


class Builder(Protocol):
    """The person at the board."""

    def tell(self, text: str) -> None: ...

    def choose(self, question: str, *answers: str) -> str: ...


class Checks:
    def __init__(self, module: BoardClient, builder: Builder) -> None:
        self._module, self._builder = module, builder
        self.board: Board = module.value(Ask.WIRING)
        self._is_midi_in_good = False

    def results(self) -> Iterator[Result]:
        yield self._sound()
        yield self._midi_in()
        yield self._midi_out()
        if self.board["display"]:
            yield self._display()
        for name in filter(self.board["buttons"].__contains__, SWITCHES):
            yield self._contact(f"{name.upper().replace('_', ' ')} button", self.board["buttons"][name])
        for switch in self.board["switches"]:
            yield self._contact(f"switch for CC{switch['controller']}", switch["pin"])
        for index, knob in enumerate(self.board["knobs"]):
            yield self._knob(index, knob)

    def _begin(self) -> News:
        """A new visit, for the last may have lapsed while the builder was thinking."""
        self._module.knock()
        self._module.value(Ask.WIRING)
        news: News = self._module.value(Ask.WATCH)
        return news

    def _watch(self, seconds: float) -> Iterator[News]:
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            time.sleep(_POLL_SECONDS)
            yield self._module.value(Ask.WATCH)

    def _sound(self) -> Result:
        if self._builder.choose("Sound: turn the amplifier low. Play a quiet tone?", "yes", "skip") == "skip":
            return Result("Sound", None)
        heard = self._tone(0), self._tone(127)
        return Result("Sound", heard == ("left", "right"), _sound_advice(self.board["audio"], *heard))

    def _tone(self, pan: int) -> str:
        answer = "again"
        while answer == "again":
            self._module.knock()
            voice = _GM_ON + bytes([Status.PROGRAM, _OCARINA]) if begin_song(self._module, XG_MODE) else b""
            mix = [Status.CONTROL, Controller.REVERB, 0, Controller.PAN, pan, Controller.BREATH, _QUIET]
            events = [
                (0, voice + bytes(mix)),
                (0.1, bytes([Status.NOTE_ON, _A440, _QUIET])),
                (0.1 + TONE_SECONDS, bytes([Status.NOTE_OFF, _A440, 0])),
            ]
            if not voice:  # the WT11's own sound has played, and must not stay on one side
                events.append((2 * TONE_SECONDS, bytes([Status.CONTROL, Controller.PAN, _CENTRE])))
            play_song(self._module, events, TONE_SECONDS / 4)
            self._module.leave()
            question = f"Where was the {'second' if pan else 'first'} tone?"
            answer = self._builder.choose(question, "left", "right", "both", "nowhere", "distorted", "again")
        return answer

    def _midi_in(self) -> Result:
        if self._builder.choose("MIDI IN: plug a keyboard into it. Ready?", "yes", "skip") == "skip":
            return Result("MIDI IN", None)
        pin = self.board["midi"]["in"]
        self._begin()
        self._builder.tell("Play three notes")
        framer, notes, count, errors, was_high = Framer(), 0, 0, 0, False
        for news in self._watch(WAIT_SECONDS):
            count, errors = count + len(news["midi"]), errors + news["line_errors"]
            was_high |= bool(news["high"] >> pin & 1)
            for message in framer.feed(news["midi"]):
                notes += is_note_on(message)
                if message[0] < Status.SYSEX:
                    self._builder.tell("  " + _in_words(message))
            if notes >= 3:
                break
        self._is_midi_in_good = notes > 0 and not errors
        if self._is_midi_in_good:
            return Result("MIDI IN", True)
        if errors and was_high:
            advice = "bytes are damaged: check the 470 ohm pull-up and the 100 nF, and that the chip is an H11L1"
        elif count:
            advice = "bytes arrive, but no notes: the wiring is good, so check the keyboard's settings"
        elif not was_high:
            advice = f"{pin_name(pin)} is held low: check the H11L1's pins 4 and 5, and its pull-up to 3V3"
        else:
            advice = f"nothing arrives: swap DIN pins 4 and 5, and check the H11L1's pin 4 to {pin_name(pin)}"
        return Result("MIDI IN", False, advice)

    def _midi_out(self) -> Result:
        if self._builder.choose("MIDI OUT: join it to MIDI IN with a cable. Ready?", "yes", "skip") == "skip":
            return Result("MIDI OUT", None)
        self._begin()
        heard = self._module.value(Ask.SEND_OUT, _LOOP_MESSAGE)["midi"]
        for news in self._watch(LOOP_SECONDS):
            heard += bytes(byte for byte in news["midi"] if byte < Status.FIRST_REAL_TIME)
            if _LOOP_MESSAGE in heard:
                break
        self._builder.choose("Take that cable out. Done?", "yes")
        if _LOOP_MESSAGE in heard:
            return Result("MIDI OUT", True)
        wires = f"DIN pin 5 through 10 ohms to {pin_name(self.board['midi']['out'])}, and pin 4 through 33 ohms to 3V3"
        doubt = "" if self._is_midi_in_good else "; or the fault is in MIDI IN"
        return Result("MIDI OUT", False, f"{'damaged bytes' if heard else 'nothing'} came back: check {wires}{doubt}")

    def _display(self) -> Result:
        wiring = self.board["display"]
        if not self._begin()["has_display"]:
            wires = f"SDA to {pin_name(wiring['sda'])}, SCL to {pin_name(wiring['scl'])}, VCC and GND"
            return Result("Display", False, f"no answer at address 0x{wiring['address']:X}: check {wires}")
        answer = "again"
        while answer == "again":
            self._begin()
            self._module.value(Ask.SHOW, b"picoreed check: 0123456789ABCDEF")
            answer = self._builder.choose("Display: did it show `picoreed check` and 0 to F?", "yes", "no", "again")
        advice = f"it answers, so the wires are good: is it an SSD1306, and {wiring['height']} pixels high?"
        return Result("Display", answer == "yes", "" if answer == "yes" else advice)

    def _contact(self, name: str, pin: int) -> Result:
        rest = "low" if self._begin()["low"] >> pin & 1 else "high"
        moved = "high" if rest == "low" else "low"
        self._builder.tell(f"Press the {name}, and let it go")
        was_pressed, others = False, set()
        contacts = {*self.board["buttons"].values(), *(switch["pin"] for switch in self.board["switches"])} - {pin}
        for news in self._watch(WAIT_SECONDS):
            others |= {other for other in contacts if (news["low"] & news["high"]) >> other & 1}
            if news[moved] >> pin & 1:
                was_pressed = True
            elif was_pressed:
                return Result(_capital(name), True, "normally closed" if rest == "low" else "")
        if was_pressed or rest == "low":
            advice = f"{pin_name(pin)} is stuck: look for a short to ground"
        elif others:
            advice = f"{pin_name(min(others))} changed instead: its wire should go to {pin_name(pin)}"
        else:
            advice = f"nothing changed: check its wires to {pin_name(pin)} and to ground"
        return Result(_capital(name), False, advice)

    def _knob(self, index: int, knob: dict[str, Any]) -> Result:
        name = f"{knob['kind'].replace('breath', 'breath sensor')} for CC{knob['controller']}"
        self._begin()
        action = "Blow as hard as you play into" if knob["kind"] == "breath" else "From end to end, move"
        self._builder.tell(f"{action} the {name}; then leave it alone")
        levels: list[float] = []
        spreads: list[float] = []
        for news in self._watch(WAIT_SECONDS):
            least, mean, most = (reading / 655.35 for reading in news["knobs"][index])
            levels.append(mean)
            spreads.append(most - least)
            last = levels[-STILL_POLLS:]
            if max(levels) - min(levels) > _LEAST_TRAVEL and max(last) - min(last) < 1:
                break
        low, high, pin = min(levels), max(levels), pin_name(knob["pin"])
        if sorted(spreads)[len(spreads) // 2] > _MOST_NOISE:
            return Result(_capital(name), False, f"it is noisy: check its output to {pin}, and its {pin_name('AGND')}")
        if high - low <= _LEAST_TRAVEL:
            wire = pin_name("3V3") if high < 5 else pin_name("AGND") if low > 95 else pin
            return Result(_capital(name), False, f"it stays near {low:.0f} %: check its wire to {wire}")
        ends = f"high = {high - _END_MARGIN:.0f}"
        ends = ends if knob["kind"] == "breath" else f"low = {low + _END_MARGIN:.0f} and {ends}"
        return Result(_capital(name), True, f"for its whole travel, set {ends} in the board file")


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _in_words(message: bytes) -> str:
    kinds = ("Note Off", "Note On", "Key pressure", "Controller", "Program", "Pressure", "Pitch bend")
    return f"Channel {message[0] % 16 + 1}: {kinds[message[0] // 16 - 8]} {' '.join(map(str, message[1:]))}"


def _sound_advice(audio: dict[str, Any], first: str, second: str) -> str:
    """The first tone was on the left, and the second on the right."""
    if audio["output"] == "pwm":
        left, right = (f"the filter from {pin_name(audio[side])}" for side in ("left", "right"))
        silent, distorted = f"{left}, {right}, and the jack's sleeve to ground", "the filter's capacitors and ground"
    else:
        left, right = "LOUT", "ROUT"
        clocks = f"BCK to {pin_name(audio['bit_clock'])}, LCK to {pin_name(audio['word_clock'])}"
        silent = f"SCK to ground, XSMT to 3V3, VIN, {clocks} and DIN to {pin_name(audio['data'])}"
        distorted = f"FMT and SCK to ground, {clocks}"
    match first, second:
        case "left", "right":
            return ""
        case "right", "left":
            return f"the sides are swapped: {left} goes to the jack's tip, and {right} to its ring"
        case "nowhere", "nowhere":
            return f"silence: check {silent}"
        case ("distorted", _) | (_, "distorted"):
            return f"it is distorted: check {distorted}"
        case "nowhere", _:
            return f"the left is silent: check {left} to the jack's tip"
        case _, "nowhere":
            return f"the right is silent: check {right} to the jack's ring"
    return "the sides are mixed: check for a mono plug, a short from tip to ring, or a loose ground on the sleeve"
