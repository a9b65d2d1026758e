"""What an XG part does with every channel message but the notes, RPNs and NRPNs included."""

from typing import TYPE_CHECKING

from picoreed.dsp.layout import ANY, BEND_OCTAVE, NO_BREATH, Hold, Input, Part
from picoreed.dsp.tables import TABLES
from picoreed.kernels import add_hold, drop_holds, route_xg
from picoreed.memory.xg import write_within
from picoreed.memory.xg_format import (
    CENTRE,
    CONTROLLER_PARAMETERS,
    CONTROLLER_SWITCHES,
    DRUM_NRPNS,
    PART_LIMITS,
    PART_NRPNS,
    DrumSetup,
    Multi,
    Standard,
)
from picoreed.midi.codes import Controller
from picoreed.portable import const, micropython, ptr8, ptr32, words
from picoreed.synth.xg.part import NO_KEY, XgPart

if TYPE_CHECKING:
    from array import array

    from picoreed.memory.xg import XgMemory
    from picoreed.synth.xg.sounds import Sounds

# Registered parameter numbers. Their values are kept as 14 bits.
_BEND_RANGE = const(0)
_FINE_TUNE = const(1)
_COARSE_TUNE = const(2)
_WHEEL_DEPTH = const(5)
_NULL = const(0x3FFF)

_PART_NRPN = const(1)
_WIDEST = const(24)  # semitones


class XgChannel(XgPart):
    def __init__(self, core: "array[int]", number: int, memory: "XgMemory", sounds: "Sounds") -> None:
        super().__init__(core, number, memory, sounds)
        self.next_bank = self.next_bank_fine = 0  # they wait for a program change
        self._rpn = self._nrpn = _NULL
        self._registered = True  # which of the two was selected last
        self._fine_tune = self._coarse_tune = self._wheel_depth = 0
        self._sostenuto = False

    def reset(self) -> None:
        super().reset()
        part = self.part
        for word in range(Part.TARGETS, Part.WORDS):
            part[word] = 0
        part[Part.LOW_NOTE], part[Part.HIGH_NOTE], part[Part.DETUNE] = 0, 127, 0
        part[Part.LFO_PART] = self.offset
        part[Part.INPUTS + Input.BREATH] = NO_BREATH
        self._fine_tune = self._coarse_tune = CENTRE << 7
        self._wheel_depth = 1 << 6  # 50 cents
        part[Part.INPUTS + Input.WHEEL_DEPTH] = BEND_OCTAVE // 24 if self.memory.standard == Standard.GM2 else -1
        self.tune = 0
        self.follow_bank()
        self._centre_controllers()

    def follow_bank(self) -> None:
        """A program change with no bank select keeps the bank that the parameters now name."""
        self.next_bank, self.next_bank_fine = self.values[Multi.BANK], self.values[Multi.BANK_FINE]

    def forget_wheel_depth(self) -> None:
        """The Multi Part parameter rules again, in place of the RPN."""
        self.part[Part.INPUTS + Input.WHEEL_DEPTH] = -1

    def _centre_controllers(self) -> None:
        for kind in (Input.WHEEL, Input.BEND, Input.PRESSURE, Input.ASSIGNABLE1, Input.ASSIGNABLE2, Input.SOFT):
            self.part[Part.INPUTS + kind] = 0
        self.part[Part.INPUTS + Input.EXPRESSION] = 127
        self._rpn = self._nrpn = _NULL
        self.glide_from = NO_KEY
        self.sustain(False)
        self._hold_keys(False)

    def program(self, program: int, _unused: int) -> None:
        if self.values[Multi.RECEIVE_PROGRAM]:
            self.choose_sound(self.next_bank, self.next_bank_fine, program)
            self.load_sound()

    @micropython.viper
    def pressure(self, value: int, _unused: int) -> None:
        part, values = self.part, self.values
        if ptr8(values)[Multi.RECEIVE_PRESSURE]:
            ptr32(part)[Part.INPUTS + Input.PRESSURE] = value
            route_xg(part, TABLES, self.patch, values)

    @micropython.viper
    def bend(self, fine: int, coarse: int) -> None:
        part, values = self.part, self.values
        if ptr8(values)[Multi.RECEIVE_BEND]:
            ptr32(part)[Part.INPUTS + Input.BEND] = (coarse - CENTRE << 7) + fine
            route_xg(part, TABLES, self.patch, values)

    @micropython.viper
    def control(self, number: int, value: int) -> None:
        part, own_values = self.part, self.values
        inputs, values = words(ptr32(part), Part.INPUTS), ptr8(own_values)
        switch = ptr8(CONTROLLER_SWITCHES)[number]
        parameter = ptr8(CONTROLLER_PARAMETERS)[number]
        if not switch:
            self._mode_message(number)
        elif values[switch] and values[Multi.RECEIVE_CONTROLLERS]:
            if number == values[Multi.AC1_CONTROLLER]:
                inputs[Input.ASSIGNABLE1] = value
            if number == values[Multi.AC2_CONTROLLER]:
                inputs[Input.ASSIGNABLE2] = value
            if number == Controller.WHEEL:
                inputs[Input.WHEEL] = value
            elif number == Controller.BREATH:
                inputs[Input.BREATH] = value
            elif number == Controller.EXPRESSION:
                inputs[Input.EXPRESSION] = value
            elif number == Controller.PAN and not value:
                values[parameter] = 1  # as a controller, 0 is hard left and not random
            elif parameter:
                values[parameter] = value
                if (
                    number == Controller.PORTAMENTO_TIME
                    or Controller.VIBRATO_RATE <= number <= Controller.VIBRATO_DELAY
                ):
                    self.apply()
            else:
                self._command(number, value)
            route_xg(part, TABLES, self.patch, own_values)

    def _command(self, number: int, value: int) -> None:
        on = value >= Controller.SWITCH_ON
        if number == Controller.SUSTAIN:
            self.sustain(on and not self.values[Multi.MODE])
        elif number == Controller.SOFT:
            self.part[Part.INPUTS + Input.SOFT] = int(on)
        elif number == Controller.SOSTENUTO:
            self._hold_keys(on and not self.values[Multi.MODE])
        elif number == Controller.PORTAMENTO:
            self.values[Multi.PORTAMENTO] = on
            self.apply()
        elif number == Controller.PORTAMENTO_CONTROL:
            self.glide_from = value
        elif number == Controller.BANK:
            self.next_bank = value
        elif number == Controller.BANK_FINE:
            self.next_bank_fine = value
        elif Controller.NRPN_FINE <= number <= Controller.RPN:
            self._select_number(number, value)
        elif number in (Controller.DATA_ENTRY, Controller.DATA_ENTRY_FINE, Controller.INCREMENT, Controller.DECREMENT):
            if self._registered and self.values[Multi.RECEIVE_RPN]:
                self._enter_registered(number, value)
            elif not self._registered and self.values[Multi.RECEIVE_NRPN]:
                self._enter_non_registered(number, value)
            self.apply()

    def _hold_keys(self, down: bool) -> None:
        if not down:
            drop_holds(self.core, self.offset, ANY, Hold.SOSTENUTO)
        elif not self._sostenuto:  # a pedal that streams its position must catch keys only once
            add_hold(self.core, self.offset, Hold.KEY, Hold.SOSTENUTO)
        self._sostenuto = down

    def _mode_message(self, number: int) -> None:
        if number == Controller.RESET_ALL:
            self._centre_controllers()
            self.values[Multi.PORTAMENTO] = 0
            self.lift_pressure()
        elif Controller.ALL_NOTES_OFF <= number <= Controller.OMNI_ON:
            self.all_notes_off()
        elif number != Controller.LOCAL:
            self.all_sound_off()
            if number >= Controller.MONO:
                self.values[Multi.POLY] = number == Controller.POLY
        self.apply()

    def _select_number(self, number: int, value: int) -> None:
        self._registered = number >= Controller.RPN_FINE
        old = self._rpn if self._registered else self._nrpn
        new = value << 7 | old & 0x7F if number in (Controller.RPN, Controller.NRPN) else old & ~0x7F | value
        if self._registered:
            self._rpn = new
        else:
            self._nrpn = new

    def _enter_registered(self, number: int, value: int) -> None:
        if self._rpn == _BEND_RANGE:
            semitones = _entered(max(0, self.values[Multi.BEND_PITCH] - CENTRE) << 7, number, value) >> 7
            self.values[Multi.BEND_PITCH] = CENTRE + min(semitones, _WIDEST)
        elif self._rpn == _FINE_TUNE:
            self._fine_tune = _entered(self._fine_tune, number, value)
        elif self._rpn == _COARSE_TUNE:
            semitones = (_entered(self._coarse_tune, number, value) >> 7) - CENTRE
            self._coarse_tune = CENTRE + min(max(semitones, -_WIDEST), _WIDEST) << 7
        elif self._rpn == _WHEEL_DEPTH:
            self._wheel_depth = min(_entered(self._wheel_depth, number, value), _WIDEST << 7)
            self.part[Part.INPUTS + Input.WHEEL_DEPTH] = self._wheel_depth * BEND_OCTAVE // (12 << 7)
        # Coarse tune counts 128 a semitone and fine tune 8192, which is 6 to a step of Input.TUNE.
        self.tune = ((self._coarse_tune - (CENTRE << 7)) * 64 + self._fine_tune - (CENTRE << 7) + 3) // 6

    def _enter_non_registered(self, number: int, value: int) -> None:
        group, item = self._nrpn >> 7, self._nrpn & 0x7F
        if group == _PART_NRPN and item in PART_NRPNS:
            address = PART_NRPNS[item]
            write_within(self.values, PART_LIMITS, address, _entered(self.values[address] << 7, number, value) >> 7)
        elif group in DRUM_NRPNS and self.drum_setup() >= 0:
            setup, address = self.memory.drum_setup(self.drum_setup(), item), DRUM_NRPNS[group]
            if setup:
                setup[address] = _entered(setup[address] << 7, number, value) >> 7
                if address == DrumSetup.DECAY1_RATE:
                    setup[DrumSetup.DECAY2_RATE] = setup[address]


def _entered(old: int, controller: int, value: int) -> int:
    """A 14-bit value after a data entry, increment or decrement."""
    if controller == Controller.DATA_ENTRY:
        return value << 7
    if controller == Controller.DATA_ENTRY_FINE:
        return old & ~0x7F | value
    new = old + (1 << 7 if controller == Controller.INCREMENT else -1 << 7)
    return new if 0 <= new <= _NULL else old
