"""The firmware's two cores as two threads that take turns, changing over at any line."""

import random
import sys
import threading
from array import array

from picoreed import kernels, portable
from picoreed.cores.handover import Waiting, settle
from picoreed.cores.layout import Call, Half, Plane
from picoreed.dsp.layout import Core, Handover
from picoreed.dsp.tables import TABLES
from picoreed.midi.parser_layout import POSITION_MASK, Parser
from picoreed.midi.port import Port
from picoreed.midi.sysex_kinds import SYSEX_HEAD, SYSEX_KINDS
from support.rig import Live, wire

INTERRUPTS, PENDING, TIMER, DIN_COUNT, DIN_EVENTS, FIRST_COUNT, SECOND_COUNT = range(7)
_INTERPRETED = (kernels.post, kernels.next_call)
_SHARED_CODE = ("/cores/", "module.py", "reception.py", "/synth/", "/memory/xg.py")


class TwoCores:
    """`performed` has each message that core 1 performed, with what `observe` said just before."""

    def __init__(self, mode, observe=lambda module, message: None, voices=16):
        self.live = live = Live(mode=mode, voices=voices)
        self.module, self.core, self.din = live.module, live.module.core, live.port
        self.usb = Port("USB", bytearray(4096))
        self.module.reception.add_port(self.usb)
        self.registers = array("i", [0] * 7)
        self.plane = plane = array("i", bytes(4 * Plane.SYSEX_KINDS) + SYSEX_KINDS)
        for field, register in [
            (Plane.INTERRUPTS_REGISTER, INTERRUPTS),
            (Plane.PENDING_REGISTER, PENDING),
            (Plane.TIMER_REGISTER, TIMER),
            (Plane.DIN_COUNT_REGISTER, DIN_COUNT),
            (Plane.DIN_EVENTS_REGISTER, DIN_EVENTS),
            (Plane.HALVES + Half.COUNT_REGISTER, FIRST_COUNT),
            (Plane.HALVES + Half.WORDS + Half.COUNT_REGISTER, SECOND_COUNT),
        ]:
            plane[field] = register
        plane[Plane.HALF] = Plane.HALVES + Half.WORDS
        plane[Plane.HALVES + Half.DONE_BIT], plane[Plane.HALVES + Half.WORDS + Half.DONE_BIT] = 1, 2
        plane[Plane.WORD_MICROS_Q8] = 256 * 1333 // 64
        for field in (Parser.RING_MASK, Parser.SAFE_BACKLOG):
            plane[Plane.PARSER + field] = self.din.state[field]
        plane[Plane.PARSER + Parser.ROOM] = SYSEX_HEAD
        self.core[Core.HANDOVER + Handover.IS_SHARED] = 1
        self.din.set_played(True)
        self.module.reception.set_stage()
        self.performed = []
        self._observe = observe
        self._written = {self.din: 0, self.usb: 0}
        self._stand_ins = {twin: call for twin, call in live.kernels.items() if twin not in _INTERPRETED}

    def arrive(self, port, *messages):
        for byte in b"".join(map(wire, messages)):
            port.ring[self._written[port] % len(port.ring)] = byte
            self._written[port] = (self._written[port] + 1) & POSITION_MASK
        self.registers[DIN_COUNT] = POSITION_MASK + 1 - self._written[self.din]

    def step_core_1(self):
        """Returns the Call that it chose. Only `perform` is really called."""
        call = kernels.next_call(self.plane, self.core, self.registers, self.din.ring)
        if call >= Plane.PERFORM:
            message = self.plane[call + Call.FOURTH]
            self.performed.append((message & 0xFFFFFF, self._observe(self.module, message & 0xFFFFFF)))
            state = self.module.wt11_state if call == Plane.PERFORM else self.module.xg().state
            self._stand_ins[kernels.perform](self.core, TABLES, state, message)
        elif call == Plane.SLEEP:  # and a block goes by
            self.plane[Plane.STARTED_OPERATORS] = self.core[Core.STARTED_OPERATORS]
        return call

    def run_core_1(self):
        """While core 0 is stalled, as by an erase."""
        while self.step_core_1() != Plane.SLEEP:
            pass

    def step_core_0(self):
        """A turn of the main loop."""
        self.core[Core.HANDOVER + Handover.DONE_TO] = self.din.state[Parser.POSITION]
        self.module.reception.receive(self.din, self.core[Core.HANDOVER + Handover.PLAYED_TO])
        self.module.reception.receive(self.usb, self._written[self.usb])

    def run(self, seed=0, odds=0.0):
        """Until all that has arrived is done. `odds` are those of a change-over at each line."""
        rng, batons, failures = random.Random(seed), [threading.Semaphore(0) for _ in range(2)], []
        is_done = False

        def hand_over(own):
            batons[1 - own].release()
            assert batons[own].acquire(timeout=60) and not failures, failures

        def tracer(own):
            def trace(frame, event, _):
                if not any(part in frame.f_code.co_filename.replace("\\", "/") for part in _SHARED_CODE):
                    return None
                if event == "line" and not is_done and rng.random() < odds:
                    hand_over(own)
                return trace

            return trace

        def core_1():
            batons[1].acquire()
            sys.settrace(tracer(1))
            try:
                while not is_done:
                    if self.step_core_1() == Plane.SLEEP and not is_done:
                        hand_over(1)
            except Exception as error:
                failures.append(error)
                batons[0].release()

        thread = threading.Thread(target=core_1, daemon=True)
        thread.start()
        Waiting.nudge = lambda: hand_over(0)
        outer, token = sys.gettrace(), portable.stand_ins.set(self._stand_ins)
        sys.settrace(tracer(0))
        try:
            for _ in range(100_000):
                self.step_core_0()
                if all(port.state[Parser.POSITION] == end for port, end in self._written.items()):
                    break
                hand_over(0)
            else:
                raise AssertionError("the cores are waiting for each other")
            settle(self.core)
            self.step_core_0()
        finally:
            sys.settrace(outer)
            portable.stand_ins.reset(token)
            is_done = True
            batons[1].release()
            thread.join()
