"""Talking to a module in SysEx through a MIDI port, which is the quick way for what is to be heard."""

import threading
from collections.abc import Sequence
from itertools import cycle

from picoreed.dialects.four_op.tx81z_format import CHANGED_PARTS, EFFECTS_PART, FIRST_PARAMETER, PARTS
from picoreed.dialects.four_op.wt11_format import PCED2_PARAMETER, SETUP_PARAMETER, Group
from picoreed.dialects.native.own_format import Own
from picoreed.memory.performance_format import DEVICE_ALL, PCED_SIZE, Setup
from picoreed.memory.settings_format import SETTING_COUNT
from picoreed.memory.voice_format import ACED_START
from picoreed.midi.codes import Yamaha
from picoreed_tools.errors import UserError
from picoreed_tools.library.remote import Library
from picoreed_tools.presets.syntax import DX7_VOICE
from picoreed_tools.sysex import four_op, framing, own, six_op
from picoreed_tools.sysex.blocks import Block

from .instruments import without_sources
from .links import Link
from .records import differences, table_of

EFFECTS = Block("EFFECT", "", framing.TAGGED, PARTS[EFFECTS_PART][0], PARTS[EFFECTS_PART][2])
PIECE_BYTES = 1024  # sent before an answer is awaited. Linux's sequencer drops what does not fit its 4,096
_PATIENCE_SECONDS = 2  # since the last reply
_LARGEST_CHANGE = 8  # values; more go as dumps


class NoAnswer(UserError):
    pass


class Wire:
    """Any thread may use it. It is a client's Line."""

    def __init__(self, link: Link) -> None:
        self.link, self.is_slow = link, link.is_slow
        self.device = 0  # as in a message
        self.library = Library(self)
        self._asking, self._sending = threading.Lock(), threading.Lock()
        self._marks = cycle(range(SETTING_COUNT))

    def send(self, messages: Sequence[bytes]) -> None:
        """At once, and together."""
        with self._sending:
            for message in messages:
                self.link.send(message)

    def ask(self, *requests: bytes) -> list[bytes]:
        """A module answers in turn, so its answer to one more request, for a setting, marks the end of the replies."""
        with self._asking:
            mark = next(self._marks)
            self.send([*requests, own.message(Own.VALUE_REQUEST, mark)])
            replies: list[bytes] = []
            heard_at = self.link.seconds()
            while self.link.seconds() - heard_at < _PATIENCE_SECONDS and self.link.is_there():
                for reply in self.link.replies():
                    if reply[0] == framing.START and reply[-1] == framing.END:
                        if own.command(reply) == Own.CHANGE and own.data(reply)[0] == mark:
                            return replies
                        replies.append(reply)
                        heard_at = self.link.seconds()
        raise NoAnswer(f"{self.link.name.capitalize()} does not answer.")

    def tell(self, messages: Sequence[bytes]) -> None:
        """In acknowledged pieces. Returns once all that was taken is stored; MIDI has no way to refuse the rest."""
        piece: list[bytes] = []
        for message in messages:
            if piece and sum(map(len, piece)) + len(message) > PIECE_BYTES:
                self.ask(*piece)
                piece = []
            piece.append(message)
        replies = self.ask(*piece, own.message(Own.SAVE))
        if own.message(Own.SAVED, 1) not in replies or own.message(Own.SAVED, 0) in replies:
            raise UserError(f"It is not stored: {self.link.name} could not save it, and may be full.")

    def request(self, block: Block) -> bytes:
        return framing.YAMAHA + bytes([Yamaha.DUMP_REQUEST | self.device, block.format, *block.tag, framing.END])

    def ask_own(self, request: int, reply: int) -> bytes:
        """The reply's data. Both are picoreed's own commands."""
        for each in self.ask(own.message(request)):
            if own.command(each) == reply:
                return own.data(each)
        raise NoAnswer(f"{self.link.name.capitalize()} sent only a part of its answer.")

    def fetch(self, *blocks: Block) -> list[bytes]:
        """The data of each, where a request for the first brings them all."""
        replies = self.ask(self.request(blocks[0]))
        found = {block: block.data(reply) for reply in replies for block in blocks if _is_dump_of(block, reply)}
        if len(found) < len(blocks):
            raise NoAnswer(f"{self.link.name.capitalize()} sent only a part of its answer.")
        return [found[block] for block in blocks]

    def find_device(self) -> bool:
        """False if its device number is off."""
        for self.device in (self.device, *range(framing.DEVICES)):  # noqa: B020
            if self.ask(self.request(EFFECTS)):
                return True
        self.device = 0
        return False

    def addressed(self, message: bytes) -> bytes:
        """One from a file, whatever device it was saved from."""
        is_for_us = four_op.is_four_operator(message) or six_op.is_six_operator(message)
        if not (is_for_us and message.startswith(framing.YAMAHA)):
            return message
        status = message[framing.STATUS] & 0xF0 | self.device
        return framing.YAMAHA + bytes([status]) + message[framing.STATUS + 1 :]

    def change(self, *data: int) -> bytes:
        return framing.YAMAHA + bytes([Yamaha.CHANGE | self.device, *data, framing.END])

    def _change_of(self, part: str, index: int, value: int) -> bytes:
        if part == "settings":
            return own.message(Own.CHANGE, index, value)
        if part == DX7_VOICE:
            return six_op.voice_change(index, value, self.device + 1)
        if part == "functions":
            return six_op.function_change(six_op.FUNCTIONS[index], value, self.device + 1)
        place = {
            "voice": (Group.VOICE, index) if index < ACED_START else (Group.EXTRA_VOICE, index - ACED_START),
            "performance": (
                Group.PERFORMANCE,
                *((index,) if index < PCED_SIZE else (PCED2_PARAMETER, index - PCED_SIZE)),
            ),
            "setup": (Group.PERFORMANCE, SETUP_PARAMETER, index),
            "effects": (Group.PERFORMANCE, FIRST_PARAMETER + CHANGED_PARTS.index(EFFECTS_PART), index),
        }[part]
        message = self.change(*place, value)
        if (part, index) == ("setup", Setup.DEVICE) and 0 < value < DEVICE_ALL:
            self.device = value - 1
        return message

    def whole(self, part: str, record: bytes) -> list[bytes]:
        """The dumps of a voice or a performance."""
        if table_of(part, record) == DX7_VOICE:
            return [six_op.VCED.message(record, self.device + 1)]
        if part == "voice":
            return four_op.voice_messages(record, device=self.device + 1)
        halves = ((four_op.PCED2, record[PCED_SIZE:]), (four_op.PCED, record[:PCED_SIZE]))
        return [block.message(data, self.device + 1) for block, data in halves]

    def changes(self, part: str, old: bytes, new: bytes) -> list[bytes]:
        """A "voice", of either kind, may go as dumps. A DX7_VOICE never does."""
        if part == "voice" and differences(old, new) > _LARGEST_CHANGE:
            return self.whole(part, new)
        table, old = table_of(part, new), without_sources(old, new) if part == "performance" else old
        return [self._change_of(table, index, value) for index, value in enumerate(new) if old[index] != value]


def _is_dump_of(block: Block, message: bytes) -> bool:
    is_dump = framing.action(message) == framing.Action.DUMP and message[framing.FORMAT] == block.format
    return is_dump and message[framing.BODY :].startswith(block.tag) and len(block.data(message)) == block.size
