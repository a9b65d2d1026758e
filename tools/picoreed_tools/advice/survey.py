"""Follow the inputs as the module would, far enough to know which dumps and notes cannot be heard."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from picoreed.memory.performance_format import BANK_PERFORMANCES
from picoreed.memory.settings_format import WT11_MODE, XG_MODE
from picoreed.memory.sfx_format import SFX_PROGRAMS, SILENT
from picoreed.memory.voice_format import BANK_VOICES
from picoreed.memory.xg_format import DRUM_PART, KINDRED_BANKS, Bank
from picoreed.midi.codes import CHANNELS, Controller, Status
from picoreed_tools.inputs.wire import whole_messages_by_port
from picoreed_tools.playlist import Source, starting_mode
from picoreed_tools.sysex import four_op, six_op, songs, tuning

VOICES, PERFORMANCES, VOICE, PERFORMANCE, TUNING = "voice bank", "performance bank", "voice", "performance", "tuning"
DX7_BANK = "DX7 bank"
_DUMPS = {
    four_op.VMEM: VOICES,
    four_op.PMEM: PERFORMANCES,
    four_op.PMEM24: PERFORMANCES,
    four_op.VCED: VOICE,
    four_op.PCED: PERFORMANCE,
    six_op.VCED: VOICE,
    six_op.VMEM: DX7_BANK,
}
_EDIT_BUFFERS = (VOICE, PERFORMANCE)
_FULL_BANKS = (Bank.NORMAL, Bank.GM2_NORMAL, *KINDRED_BANKS, Bank.GM2_DRUMS, Bank.SFX_KIT, Bank.DRUMS)
_TO_STAY = (None, Bank.USER)  # bank selects that may leave programs 1-32 in a DX7 bank
_LEVELS = {Controller.VOLUME: "volume (CC7)", Controller.EXPRESSION: "expression (CC11)"}
_TUNING_PROGRAM, _TUNING_BANK = (0, 3), (0, 4)  # RPNs


@dataclass
class Sent:
    """A dump that no note has used yet."""

    path: Path
    name: str
    cause: str = ""  # why the notes since have not


@dataclass
class Part:
    """The notes of one file on one channel."""

    mode: int
    notes: int = 0
    muted: Counter[str] = field(default_factory=Counter)  # by the level that was 0
    in_silent_bank: Counter[int] = field(default_factory=Counter)

    def silence(self) -> str:
        """Empty unless some notes are sure to be lost. Notes at volume 0 are usual in a fade, so that needs all."""
        if self.in_silent_bank:
            banks = ", ".join(map(str, sorted(self.in_silent_bank)))
            share = "" if (lost := self.in_silent_bank.total()) == self.notes else f"for {lost} of {self.notes}, "
            return (
                f"{share}bank MSB {banks} is selected, where XG has no such sound; "
                "select bank 0 there, or add --no-resets to fall back on General MIDI"
            )
        if self.muted.total() == self.notes:
            return f"the {' or '.join(self.muted)} is 0 throughout; raise it in a sequencer"
        return ""


@dataclass
class _Channel:
    controllers: dict[int, int] = field(default_factory=dict)
    bank: int = Bank.NORMAL
    program: int = 0
    tuning_bank: int = 0
    muted_part: Part | None = None  # of the latest note, if that began at a level of 0
    rpn_is_current: bool = False  # rather than an NRPN

    def has_xg_sound(self) -> bool:
        if self.bank in (Bank.USER, Bank.SIX_OP):
            return self.program < BANK_VOICES
        return SFX_PROGRAMS[self.program] != SILENT if self.bank == Bank.SFX else self.bank in _FULL_BANKS


class Survey:
    def __init__(self, mode: int) -> None:
        self.parts: dict[tuple[Path, int], Part] = {}
        self.waiting: dict[str, Sent] = {}  # by name
        self.lost: list[Sent] = []  # replaced unheard
        self.tuned: dict[tuple[int, int], Path] = {}  # by bank and program
        self.selected_tunings = {(0, 0)}
        self._keeps_mode = False
        self.may_switch = False  # the module may take it for a song, and enter XG mode unasked
        self._mode = mode
        self._reset = ""  # the latest one's name
        self._performance: int | None = None  # None where there is no knowing which voices it plays
        self._has_own_performances = self._has_left_dx7_bank = False
        self._channels: dict[int, _Channel] = defaultdict(_Channel)  # numbered on through the ports
        self._path = Path()

    def follow(self, source: Source) -> None:
        self._path = source.path
        self._keeps_mode |= source.keeps_mode or starting_mode("auto", [source]) == "wt11"
        for port, message in whole_messages_by_port(data for _, data in source.events()):
            kind, number = message[0] & 0xF0, port * CHANNELS + message[0] % CHANNELS
            if kind == Status.NOTE_ON and message[2]:
                self._note(number)
            elif kind == Status.CONTROL:
                self._control(self._channels[number], message[1], message[2])
            elif kind == Status.PROGRAM:
                self._program(number, message[1])
            elif kind == Status.SYSEX:
                self._sysex(message, port)

    def _note(self, number: int) -> None:
        channel, place = self._channels[number], (self._path, number)
        part = self.parts.get(place) or self.parts.setdefault(place, Part(self._mode))
        part.notes += 1
        if self._reset == songs.XG_ON and self._mode == XG_MODE and not channel.has_xg_sound():
            part.in_silent_bank[channel.bank] += 1
        for controller, name in _LEVELS.items():
            if channel.controllers.get(controller) == 0 and (self._mode == XG_MODE or controller == Controller.VOLUME):
                part.muted[name] += 1
                channel.muted_part = part
                break
        for sent in list(self.waiting.values()):
            if cause := self._why_unused(sent.name, number):
                sent.cause = sent.cause or cause
            else:
                del self.waiting[sent.name]

    def _why_unused(self, name: str, number: int) -> str:
        """By a note on this channel."""
        channel = self._channels[number]
        if name == TUNING or (name == DX7_BANK and channel.bank == Bank.USER):
            return ""
        if self._mode == WT11_MODE and name == DX7_BANK and self._has_left_dx7_bank:
            return "the song's bank select or program change on channel 1 leaves it; use only programs 1 to 32"
        if self._mode == WT11_MODE:
            if name in (*_EDIT_BUFFERS, DX7_BANK) or (self._performance or 0) < BANK_PERFORMANCES:
                return ""
            return "the song's program change on channel 1 selects a built-in performance; use programs 1 to 32"
        if name == VOICES and channel.bank == Bank.USER and channel.program < BANK_VOICES and number != DRUM_PART:
            return ""
        if self._reset:
            cause = f"the song's {self._reset} switches to XG mode's own sounds; add --no-resets to keep WT11 mode"
        else:
            cause = "XG mode plays its own sounds; use --mode wt11"
        return cause + ", or select bank MSB 63 and a program from 1 to 32 in the song" * (name == VOICES)

    def _control(self, channel: _Channel, controller: int, value: int) -> None:
        controllers = channel.controllers
        controllers[controller] = value
        if controller in _LEVELS and value and channel.muted_part:  # the note may still be sounding
            channel.muted_part.muted.clear()
        elif controller == Controller.RESET_ALL:
            controllers.pop(Controller.EXPRESSION, None)
        elif Controller.NRPN_FINE <= controller <= Controller.RPN:
            channel.rpn_is_current = controller >= Controller.RPN_FINE
        elif controller == Controller.DATA_ENTRY and channel.rpn_is_current:
            rpn = controllers.get(Controller.RPN), controllers.get(Controller.RPN_FINE)
            if rpn == _TUNING_BANK:
                channel.tuning_bank = value
            elif rpn == _TUNING_PROGRAM:
                self.selected_tunings.add((channel.tuning_bank, value))

    def _program(self, number: int, program: int) -> None:
        channel = self._channels[number]
        self.may_switch |= number > 0 and not self._keeps_mode
        if self._mode == XG_MODE:
            channel.bank, channel.program = channel.controllers.get(Controller.BANK, channel.bank), program
        elif number == 0:
            self._performance = None if self._has_own_performances else program
            self._has_left_dx7_bank = program >= BANK_VOICES or channel.controllers.get(Controller.BANK) not in _TO_STAY
            for each in self._channels.values():
                each.controllers.pop(Controller.VOLUME, None)
            for name in _EDIT_BUFFERS:
                self._lose(name, "a program change on channel 1 replaces it; remove that from the song")

    def _sysex(self, message: bytes, port: int) -> None:
        if reset := songs.reset_name(message):
            self._reset = reset
            self._enter(XG_MODE, port)
        elif songs.GM_OFF.fullmatch(message):
            self._enter(WT11_MODE)
        elif (change := songs.part_change(message)) and not change.port:
            self._change_part(self._channels[port * CHANNELS + change.part], change)
        elif program := tuning.tuned_program(message):
            self.tuned.setdefault(program, self._path)
            if program == (0, 0) and tuning.is_dump(message):
                self._send(TUNING)
        elif block := four_op.taken_block(message) or six_op.taken_block(message):
            if block in (four_op.PCT, four_op.PCED):
                self._performance = None
                self._has_own_performances |= block is four_op.PCT
            if name := _DUMPS.get(block):
                self._send(name)

    def _change_part(self, channel: _Channel, change: songs.PartChange) -> None:
        if change.parameter == "bank":
            channel.bank = channel.controllers[Controller.BANK] = change.value
        elif change.parameter == "program":
            channel.program = change.value
        elif change.parameter == "volume" and self._mode == XG_MODE:
            self._control(channel, Controller.VOLUME, change.value)

    def _send(self, name: str) -> None:
        if name in self.waiting and self.waiting[name].path != self._path:
            self._lose(name, f"that of {self._path} replaces it before any note; give one at a time")
        self.waiting[name] = Sent(self._path, name)
        if name == DX7_BANK:
            self._has_left_dx7_bank = False
            self._channels[0].controllers.pop(Controller.BANK, None)
        if name in (*_EDIT_BUFFERS, DX7_BANK) and self._mode != WT11_MODE:
            self._enter(WT11_MODE)

    def _lose(self, name: str, cause: str) -> None:
        if sent := self.waiting.pop(name, None):
            self.lost.append(Sent(sent.path, name, sent.cause or cause))

    def _enter(self, mode: int, port: int = 0) -> None:
        self._mode = mode
        for number in range(port * CHANNELS, (port + 1) * CHANNELS):
            self._channels.pop(number, None)
