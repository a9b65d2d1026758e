"""Files that hold more voices or performances than the module's one bank of each. See docs/files.md."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from picoreed.dialects.four_op.wt11_format import Group
from picoreed.memory.six_op_format import SIX_VOICE_FIELDS, SixVoice
from picoreed.memory.voice_format import BANK_VOICES, NAME_LENGTH, PATCH_SIZE, VOICE_SIZE, Patch
from picoreed.memory.voices import make_playable, unpack_voice
from picoreed_tools.errors import UserError
from picoreed_tools.sysex import four_op, framing, six_op

from .memories import Dump, group
from .syntax import DX7_VOICE, quote

KINDS = ("voice", DX7_VOICE, "performance")
V50_BLOCK_VOICES = 25  # the rest of each block's VMEM is filler


class Held(NamedTuple):
    """A bank, or a single voice, in a file."""

    path: Path
    kind: str  # one of KINDS
    slots: int  # how many of those
    places: list[int]  # of its messages
    dump: Dump | None  # None if it has lost or gained bytes
    edits: list[bytes]  # the parameter changes that follow a single voice
    additions: bytes = b""  # a DX7II's, to a bank

    @property
    def is_six_op(self) -> bool:
        return self.kind == DX7_VOICE

    @property
    def is_bank(self) -> bool:
        return self.slots > 1

    @property
    def is_sound(self) -> bool:
        taken_block = six_op.taken_block if self.is_six_op else four_op.taken_block
        return self.dump is not None and all(map(taken_block, self.dump.messages.values()))


class Choice(NamedTuple):
    """One voice."""

    held: Held
    slot: int  # from 0
    patch: bytes  # as the module would play it; one of 6 operators is as its voice dump has it

    @property
    def name(self) -> str:
        return quote(self.patch[SixVoice.NAME0 if self.held.is_six_op else Patch.NAME0 :][:NAME_LENGTH])


def holdings(path: Path, sysex: Iterable[tuple[int, bytes]]) -> list[Held]:
    """`sysex` is each message with its place in the file."""
    found: list[Held] = []
    listed = [(place, message) for place, message in sysex if message.startswith(framing.YAMAHA)]
    places = (place for place, _ in listed)
    header: list[int] = []  # the place of a V50's block number, which comes before its VMEM
    waiting: tuple[list[int], bytes] = [], b""  # the place and the data of an AMEM that has no bank yet
    for item in group(message for _, message in listed):
        own = [next(places) for _ in (item.messages if isinstance(item, Dump) else [item])]
        bank_voices = V50_BLOCK_VOICES if header else BANK_VOICES
        if isinstance(item, Dump):
            if four_op.VMEM in item.messages:
                found.append(Held(path, "voice", bank_voices, header + own, item, []))
            elif item.memory.kind == DX7_VOICE:
                is_bank = item.memory.records > 1
                before, additions = waiting if is_bank else ([], b"")
                found.append(Held(path, DX7_VOICE, item.memory.records, before + own, item, [], additions))
                waiting = [], b""
            elif four_op.VCED in item.messages or item.memory.records > 1:
                found.append(Held(path, item.memory.kind, item.memory.records, own, item, []))
        elif six_op.whole_block(item) is six_op.AMEM:  # as in `six_op.banks_in`
            if found and found[-1].is_six_op and found[-1].is_bank and not found[-1].additions:
                found[-1] = found[-1]._replace(places=found[-1].places + own, additions=six_op.AMEM.data(item))
            else:
                waiting = own, six_op.AMEM.data(item)
        elif framing.action(item) == framing.Action.DUMP and (known := four_op.identify(item)):
            if known[1] in (four_op.VMEM, four_op.VCED):
                found.append(Held(path, "voice", bank_voices if known[1] is four_op.VMEM else 1, own, None, []))
        elif found and (six_op.change_in(item) if found[-1].is_six_op else _is_voice_edit(item)):
            found[-1].edits.append(item)
        header = own if isinstance(item, bytes) and four_op.is_block_number(item) else []
    return found


def _is_voice_edit(message: bytes) -> bool:
    is_change = framing.action(message) == framing.Action.CHANGE
    return is_change and message[framing.FORMAT] in (Group.VOICE, Group.EXTRA_VOICE)


def banks(held: Iterable[Held], kind: str) -> list[Held]:
    return [each for each in held if each.is_bank and each.kind == kind]


def voice_holders(held: Sequence[Held]) -> list[Held]:
    """In the order in which --voice counts: the banks, then the single voices."""
    return banks(held, "voice") + banks(held, DX7_VOICE) + [each for each in held if not each.is_bank]


def numbering(held: Sequence[Held]) -> Iterator[tuple[Held, range]]:
    first = 1
    for each in voice_holders(held):
        yield each, range(first, first + each.slots)
        first += each.slots


def choose_voice(path: Path, held: Sequence[Held], number: int) -> Choice:
    """Voice `number`, from 1, whatever its dump's count and checksum say. `path` is blamed if there is none."""
    spans = list(numbering(held))
    if not spans:
        raise UserError(f"{path}: holds no voice that is whole; `picoreed inspect` names what it does hold")
    for each, span in spans:
        if number in span:
            return Choice(each, span.index(number), _patch(each, span.index(number)))
    total = spans[-1][1][-1]
    if total == 1:
        raise UserError(f"{path}: holds one voice and no bank, so use --voice 1")
    raise UserError(f"--voice is {number}, but there are voices 1 to {total}")


def _patch(held: Held, index: int) -> bytes:
    if not held.dump:
        raise UserError(
            f"{held.path}: that voice's dump has lost or gained bytes, which --repair cannot mend; find another copy"
        )
    if held.is_six_op:
        values = held.dump.memory.form.unpack(held.dump.records()[index])
        return bytes(min(value, field.high) for field, value in zip(SIX_VOICE_FIELDS, values, strict=False))
    patch = bytearray(PATCH_SIZE)
    if held.is_bank:
        unpack_voice(bytearray(held.dump.records()[index]), patch)
    else:
        patch[:VOICE_SIZE] = held.dump.records()[0]
    make_playable(patch)
    return bytes(patch[:VOICE_SIZE])


def choose_bank(held: Sequence[Held], number: int | None) -> tuple[set[int], list[str]]:
    """The places of the banks to leave out so that bank `number` of a file is the one kept, and what to say of it.

    By default that is the first which the module will take. A damaged bank is never left out: its refusal is news.
    """
    left_out: set[int] = set()
    notes = []
    for kind in KINDS:
        if len(several := banks(held, kind)) < 2:
            continue
        first_sound = next((index for index, each in enumerate(several) if each.is_sound), 0)
        kept = several[min(number, len(several)) - 1 if number else first_sound]
        others = [each for each in several if each is not kept and each.is_sound]
        left_out.update(place for each in others for place in each.places)
        if others:
            place = several.index(kept) + 1
            fate = (
                f"programs 1 to 32 play only bank {place}"
                if kept.is_six_op
                else f"bank I takes one, so only bank {place} is sent there"
            )
            notes.append(f"{summary(several)}, and {fate}; choose with --bank 1 to {len(several)}")
    return left_out, notes


def summary(several: Sequence[Held]) -> str:
    is_v50 = all(each.slots == V50_BLOCK_VOICES for each in several)
    banks_of = f"V50 blocks, each a bank of {V50_BLOCK_VOICES}" if is_v50 else "banks"
    things = "DX7 voices" if several[0].is_six_op else f"{several[0].kind}s"
    return f"holds {sum(each.slots for each in several)} {things} in {len(several)} {banks_of}"
