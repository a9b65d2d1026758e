"""Taking messages from the ports to the voices, the modes and the dialects."""

from typing import TYPE_CHECKING, Any

from picoreed import faults
from picoreed.address import address
from picoreed.cores.handover import Waiting, is_shared, settle, tell
from picoreed.dsp.layout import Core, Handover
from picoreed.dsp.tables import TABLES
from picoreed.faults import Refused
from picoreed.kernels import classify, copy_bytes, perform, post, select_bank
from picoreed.memory.set_list_format import IS_LEARNING
from picoreed.memory.settings_format import Setting
from picoreed.midi.codes import CHANNELS, Controller, Status
from picoreed.midi.parser_layout import CUT_SHORT, OVERRUN, SYSEX_CAPACITY, SYSEX_OWNER, WHOLE, Parser
from picoreed.midi.sysex_kinds import NAME_BITS, PACE_BITS, SYSEX_KINDS, Name, Pace
from picoreed.portable import const, micropython

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.protocols import Hub, Script

_WHOLE_SYSEX = const(Status.SYSEX << 16 | WHOLE)
_BANK_SELECT_MASK = const(0xF07F00 - (Controller.FINE << 8))
_SHORT = const(13)  # bytes: a parameter change of any dialect
_IN_HAND = const(0xFF)  # owns the SysEx buffer while its message is still needed


class Reception:
    """Work on flash is slow, so the board goes on receiving between its steps: see `can_interleave`.

    Then notes and controllers are played. If it `takes_quick`, as during a mere save, so is a Pace.QUICK message.
    Any other is put off until `catch_up`, and so is all that is behind it, unless it is Pace.ASIDE.
    """

    def __init__(self, module: "Hub") -> None:
        self._module = module
        self._buffer = bytearray(SYSEX_OWNER + 1)
        short = memoryview(bytearray(_SHORT))  # a message that is acted on from here leaves the buffer free
        self._short = [short[:length] for length in range(_SHORT)]  # or each would be garbage
        self.ignored = 0  # SysEx messages for other instruments
        self.stage: Any = None  # `perform` or `post`, all but the last of its arguments, and Core.PEDALS
        self.is_interleaved = self.takes_quick = False
        self.serving: Port | None = None  # whose message is being acted on
        self._pace = Pace.ASIDE  # of that
        self.put_off: list[tuple[Port, int]] = []  # messages, negated if they are for the script
        self.is_blocked = False  # by one of those, which nothing may overtake
        self.diverted = 0  # a bit for each channel that goes to the script, and then one for the clock
        self._script: Script | None = None

    def add_port(self, port: "Port") -> None:
        self._module.ports.append(port)
        port.connect(len(self._module.ports), self._buffer)

    def divert(self, channels: int, script: "Script | None") -> None:
        self.diverted = self._module.core[Core.HANDOVER + Handover.DIVERTED] = channels
        self._script = script

    def set_stage(self) -> None:
        """Call when the mode changes, or the core that plays, or Core.PEDALS."""
        core = self._module.core
        play = post if is_shared(core) else perform
        self.stage = (play, address(core), address(TABLES), address(self._module.mode.state), core[Core.PEDALS])

    @micropython.viper
    def receive(self, port: "Port", end: int) -> bool:
        """Act on the next message in the port's ring, whose writer has reached position `end`. False if none.

        The kernels come in tuples with their arguments, because each look-up by name costs 250 to 2,500 cycles.
        """
        read, parser, ring, sysex, is_played = port.reader
        message = int(read(parser, ring, sysex, end))
        if message == OVERRUN:
            self._overrun(port)
            return False
        if not message:
            return False
        if port.forward:
            port.forward(message)
        if self.diverted and self._offer(port, message):
            return True
        if message < Status.SYSEX << 16:
            if message >> 16 & 0xF0 == Status.PROGRAM:  # before it is posted, or it would wait for core 1 to count it
                self._act(port, message)
            play, core, tables, state, watched = self.stage
            pedals = int(watched) if message >> 16 & 0xF0 == Status.CONTROL else 0
            if pedals and (message >> 8 & 0x7F == pedals & 0xFF or message >> 8 & 0x7F == pedals >> 8 & 0xFF):
                self._act(port, message)
                return True
            if message & _BANK_SELECT_MASK == Status.CONTROL << 16 and not is_played:
                select_bank(core, state, message)  # here, so that its program change need not wait for core 1
                return True
            while not is_played and play(core, tables, state, message):
                Waiting.nudge()
            if pedals & IS_LEARNING:
                self._act(port, message)
        elif message == _WHOLE_SYSEX:
            self._act(port, message)
        else:
            self._system(port, message)
        return True

    def _offer(self, port: "Port", message: int) -> bool:
        """To the script. False if it does not take such a message."""
        script, status = self._script, message >> 16
        if status < Status.SYSEX:
            is_taken = self.diverted >> (status & 0x0F) & 1
        else:
            is_taken = self.diverted >> CHANNELS and Status.CLOCK <= status <= Status.STOP
        if not (is_taken and script and port is not script.port):
            return False
        if self.is_interleaved:  # the stack has no room for a script there
            self.put_off.append((port, -message))
            self.is_blocked = True
        else:
            self._module.core[Core.PLAYED] |= status < Status.SYSEX
            script.take(message)
        return True

    def can_interleave(self) -> bool:
        """Whether `receive` may be called from inside work on flash, for any port but `serving`."""
        return not (self.is_interleaved or self.is_blocked or self._pace)

    def catch_up(self) -> None:
        """Call after any work that may have used flash, before a port is read again."""
        while self.put_off:
            port, message = self.put_off.pop(0)
            self.is_blocked = bool(self.put_off)
            if message < 0:
                self._offer(port, -message)
            else:
                self._act(port, message, True)

    def _act(self, port: "Port", message: int, is_catching_up: bool = False) -> None:
        module = self._module
        if message == _WHOLE_SYSEX:
            kind = classify(SYSEX_KINDS, self._buffer, port.state[Parser.LENGTH])
            self._buffer[SYSEX_OWNER] = _IN_HAND
        elif message >> 16 & 0xF0 == Status.CONTROL:
            kind = Pace.SLOW if module.core[Core.PEDALS] & IS_LEARNING else Pace.QUICK
        else:
            kind = Pace.SLOW if module.settings[Setting.SCENES_01V] else Pace.QUICK
        is_quick = kind & PACE_BITS == Pace.QUICK
        if self.is_interleaved and (self.put_off or not (is_quick and self.takes_quick)):
            self.put_off.append((port, message))
            self.is_blocked = kind & PACE_BITS != Pace.ASIDE
            return
        module.core[Core.PLAYED] = 1
        module.saving.busy_at = module.now
        module.has_littered |= not is_quick
        self.serving, self._pace = port if port.reader[-1] else None, kind & PACE_BITS
        length = port.state[Parser.LENGTH] if message == _WHOLE_SYSEX else 0
        if 0 < length < _SHORT:
            copy_bytes(self._buffer, 0, self._short[length], length)
            self._buffer[SYSEX_OWNER] = 0
        try:
            settle(module.core)  # for a note in the last sound, or a controller that a parameter is to override
            if message == _WHOLE_SYSEX:
                self._sysex(port, kind & NAME_BITS)
            elif message >> 16 & 0xF0 == Status.CONTROL:
                module.stepper.hear(message >> 16 & 0x0F, message >> 8 & 0x7F, message & 0x7F)
            else:
                module.program(message >> 16 & 0x0F, message >> 8 & 0x7F)
        finally:
            self.serving, self._pace = None, Pace.ASIDE
            if length >= _SHORT:
                self._buffer[SYSEX_OWNER] = 0
        if self.put_off and not (self.is_interleaved or is_catching_up):
            self.catch_up()

    def _sysex(self, port: "Port", name: int) -> None:
        module, length = self._module, port.state[Parser.LENGTH]
        module.store.history.hear(port.name, module.now)
        if name == Name.WT11 or name == Name.DX7:  # its sender means those sounds to be heard
            module.song_watch.is_mode_chosen = True
        try:
            if not module.router.route(name, self._short[length] if length < _SHORT else port.last_sysex(), port):
                self.ignored += 1
        except Refused as refusal:
            module.faults.report(faults.REFUSED, str(refusal))

    def _system(self, port: "Port", message: int) -> None:
        if message == Status.ACTIVE_SENSING << 16:
            port.sensing = True
        elif message == Status.SYSEX << 16 | CUT_SHORT:
            self._report_cut_short(port)
        elif message >> 16 == Status.SYSEX:
            self._module.faults.report(faults.INCOMPLETE, f"SysEx too long: more than {SYSEX_CAPACITY} bytes")

    def _report_cut_short(self, port: "Port") -> None:
        text = f"SysEx cut short: no F7 after {port.state[Parser.LENGTH]} bytes"
        self._module.faults.report(faults.INCOMPLETE, text)

    def _overrun(self, port: "Port") -> None:
        if port.reader[-1]:  # core 1 has played what was never read here
            port.assume_all_down()
        self.hang_up(port)
        self._module.faults.report(faults.OVERRUN, "MIDI overrun: bytes from " + port.name + " were lost")

    def hang_up(self, port: "Port") -> None:
        """Let go of the keys and pedals that are down on this port, and drop any message that it had begun."""
        if port.is_in_sysex():
            self._report_cut_short(port)
        if port.forward:
            port.forward(0)  # no message: the sender has gone
        for message in port.hang_up():
            if self.diverted and not self.is_interleaved:
                self._offer(port, message)
            tell(self._module.core, self._module.mode.state, message)

    def _free_sysex_buffer(self, now: int) -> None:
        """A sender that has stopped in the middle of a message must not keep another waiting."""
        for port in self._module.ports:
            if port.is_in_sysex() and not port.is_receiving_sysex(now):
                self._report_cut_short(port)
                port.drop_message()

    def lose_sender(self, port: "Port") -> None:
        used, mode = port.state[Parser.CHANNELS_USED], self._module.mode
        self.hang_up(port)
        for channel in range(CHANNELS):
            for controller in mode.on_lost_sender if used >> channel & 1 else ():
                tell(self._module.core, mode.state, (Status.CONTROL + channel) << 16 | controller << 8)

    def watch_ports(self, now: int) -> bool:
        """For senders that have gone. Returns whether a SysEx is on its way in or out."""
        is_talking = False
        for port in self._module.ports:
            if port.has_timed_out(now) and not port.state[Parser.WAITING]:  # then it is we who are not reading
                self.lose_sender(port)
            if (port.state[Parser.STATUS] == Status.SYSEX and port.is_receiving_sysex(now)) or port.outbox.busy:
                is_talking = True
            if port.state[Parser.WAITING]:
                self._free_sysex_buffer(now)
        return is_talking
