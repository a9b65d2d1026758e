"""Talking to the module in SysEx, whichever it is."""

import threading
from collections.abc import Callable, Sequence

from picoreed.dialects.four_op.tx81z_format import CHANGED_PARTS, EFFECTS_PART, FIRST_PARAMETER, PARTS
from picoreed.dialects.four_op.wt11_format import PCED2_PARAMETER, SETUP_PARAMETER, Group
from picoreed.dialects.native.own_format import Own
from picoreed.memory.performance_format import DEVICE_ALL, PCED_SIZE, Setup
from picoreed.memory.voice_format import ACED_START
from picoreed.midi.codes import Yamaha
from picoreed_tools.errors import UserError
from picoreed_tools.sysex import four_op, framing, own
from picoreed_tools.sysex.four_op import Block

from .links import Link

EFFECTS = Block("EFFECT", "", framing.TAGGED, PARTS[EFFECTS_PART][0], PARTS[EFFECTS_PART][2])
_PATIENCE_SECONDS = 2  # since the last reply
_LARGEST_CHANGE = 8  # values; more go as dumps


class NoAnswer(UserError):
    pass


class Wire:
    """Any thread may use it. It is a library's Line."""

    def __init__(self, link: Link) -> None:
        self.link, self.is_slow = link, link.is_slow
        self.device = 0  # as in a message
        self._asking = threading.Lock()

    def _until(self, requests: Sequence[bytes], is_last: Callable[[bytes], bool]) -> list[bytes]:
        with self._asking:
            for request in requests:
                self.link.send(request)
            replies: list[bytes] = []
            heard_at = self.link.seconds()
            while self.link.seconds() - heard_at < _PATIENCE_SECONDS and self.link.is_there():
                for reply in self.link.replies():
                    if reply[0] == framing.START:
                        replies.append(reply)
                        heard_at = self.link.seconds()
                        if is_last(reply):
                            return replies
        raise NoAnswer(f"{self.link.name} does not answer")

    def ask(self, request: bytes) -> list[bytes]:
        """One of picoreed's own. A list ends with bank 0, and a bank with its dump or its being empty."""
        asked, bank = own.command(request), own.data(request)[:1] or b"\0"
        if asked == Own.DUMP_REQUEST:
            return self._until([request], lambda reply: own.command(reply) == Own.DUMP)
        last = (Own.ENTRY,) if asked == Own.LIST else (Own.ENTRY, Own.BANK)
        return self._until([request], lambda reply: own.command(reply) in last and own.data(reply)[:1] == bank)

    def save(self) -> None:
        """Returns once all that the module has taken is in flash, or on disk. Raises UserError."""
        reply = self._until([own.message(Own.SAVE)], lambda reply: own.command(reply) == Own.SAVED)[-1]
        if own.data(reply) != b"\1":
            raise UserError(f"It is not stored: {self.link.name} could not save it, and may be full.")

    def tell(self, messages: Sequence[bytes]) -> None:
        """MIDI has no way to refuse, so read back whatever matters."""
        for message in messages:
            self.link.send(message)

    def _request(self, block: Block, device: int) -> bytes:
        return framing.YAMAHA + bytes([Yamaha.DUMP_REQUEST | device, block.format, *block.tag, framing.END])

    def fetch(self, *blocks: Block) -> list[bytes]:
        """The data of each, where a request for the first brings them all in this order."""
        replies = self._until([self._request(blocks[0], self.device)], lambda reply: _is_dump_of(blocks[-1], reply))
        found = {block: block.data(reply) for reply in replies for block in blocks if _is_dump_of(block, reply)}
        if len(found) < len(blocks):
            raise NoAnswer(f"{self.link.name} sent only a part of its answer")
        return [found[block] for block in blocks]

    def find_device(self) -> bytes:
        """Returns the setup. The other numbers are asked only if the first is silent, for each counts as a fault."""
        try:
            return self.fetch(four_op.SETUP)[0]
        except NoAnswer:
            requests = [self._request(four_op.SETUP, device) for device in range(1, framing.DEVICES)]
            reply = self._until(requests, lambda reply: _is_dump_of(four_op.SETUP, reply))[-1]
        self.device = framing.device(reply) - 1
        return four_op.SETUP.data(reply)

    def change(self, *data: int) -> bytes:
        return framing.YAMAHA + bytes([Yamaha.CHANGE | self.device, *data, framing.END])

    def _change_of(self, part: str, index: int, value: int) -> bytes:
        if part == "settings":
            return own.message(Own.CHANGE, index, value)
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

    def messages(self, part: str, old: bytes | None, new: bytes) -> list[bytes]:
        """That make the change. With no `old`, a voice or a performance goes whole."""
        changed = [index for index in range(len(new)) if old is None or old[index] != new[index]]
        if len(changed) > _LARGEST_CHANGE and part == "voice":
            return four_op.voice_messages(new, device=self.device + 1)
        if old is None and part == "performance":
            halves = ((four_op.PCED2, new[PCED_SIZE:]), (four_op.PCED, new[:PCED_SIZE]))
            return [block.message(data, self.device + 1) for block, data in halves]
        return [self._change_of(part, index, new[index]) for index in changed]


def _is_dump_of(block: Block, message: bytes) -> bool:
    is_dump = framing.action(message) == framing.Action.DUMP and message[framing.FORMAT] == block.format
    return is_dump and message[framing.BODY :].startswith(block.tag) and len(block.data(message)) == block.size
