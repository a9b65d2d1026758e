"""Gather the sections of one dump, and make its messages."""

import re
import zlib
from collections.abc import Iterable, Iterator

from picoreed.dialects.four_op.wt11_format import DUMPS, VMEM, Dump
from picoreed.memory.six_op_format import FIRST_FUNCTION, SIX_VOICE_SIZE
from picoreed_tools.sysex import four_op, framing, six_op
from picoreed_tools.sysex.four_op import Block
from picoreed_tools.sysex.own import patch_message

from .forms import FUNCTION_KEYS, check_notes
from .keys import DATA_MAX
from .memories import Memory, fullest
from .syntax import Mistake, Section, brief, suggestion, unquote

_STORED_IN = {dump[Dump.TITLE]: (dump[Dump.MEMORY], dump[Dump.START]) for dump in DUMPS[VMEM:]}
_NUMBER = re.compile(r"[0-9]{1,9}|0x[0-9a-f]{1,4}", re.IGNORECASE)
_SPARE_BITS = re.compile(r"([0-9]{1,3}):((?:\s*+[0-7][0-9a-fA-F])++)")


def fingerprint(data: Iterable[bytes]) -> str:
    return f"{zlib.crc32(b''.join(data)):08X}"


class Draft:
    """A dump whose sections are still being read."""

    def __init__(self, memory: Memory, blocks: list[Block], opener: Section) -> None:
        self.memory, self.blocks, self.opener = memory, blocks, opener
        self.records: dict[int, tuple[int, bytes]] = {}  # by slot: the line, and the stored record
        self._named: set[int] = set()  # the bytes of a record that its lines set
        self.options: dict[str, tuple[str, int]] = {}  # by key: the value, and the line
        keys = ["device", "fingerprint"]
        keys += [f"{block.name.lower()}_{fault}" for block in blocks for fault in ("count", "tag", "checksum")]
        for key, text, line in opener.entries if opener.kind == "dump" else ():
            if key not in keys:
                advice = suggestion(key, keys, f"put it in a [{memory.kind}] section")
                raise opener.error(f"a dump has no key '{brief(key)}'; {advice}", line)
            if key in self.options:
                raise opener.error(f"{key} is already set on line {self.options[key][1]}; remove one of them", line)
            self.options[key] = text, line

    def add(self, section: Section) -> None:
        memory, form = self.memory, self.memory.form
        number = memory.number(section.place) if section.place else 0
        if number in self.records:
            where = f"line {self.records[number][0]}"
            raise Mistake(
                f"{memory.kind} {memory.slot(number)} is already filled by {where}; move or remove one of them"
            )
        spare = _spare_bits(section, form.packed_size) if form.packed_size else b""
        named = form.read(section)
        self._named.update(map(form.position, named))
        values = form.complete(named)
        self._check_carried(section)
        if memory.kind == "performance" and self.opener.kind != "dump":  # other models' dumps have more notes
            check_notes(values)
        self.records[number] = section.line, form.pack(values, spare)

    def _check_carried(self, section: Section) -> None:
        """An edit must not vanish because the block that holds it is not sent."""
        form = self.memory.form
        carried = {position for block in self.blocks for position in self.memory.span(block)}
        for key, text, line in section.entries:
            if (self.blocks != [six_op.VCED] or key not in FUNCTION_KEYS) and any(
                value != form.defaults[index] and form.position(index) not in carried
                for index, value in form.settings(key, text)
            ):
                fix = f"make line {self.opener.line} [dump {fullest(self.memory.kind, self.memory.records > 1).title}]"
                raise section.error(f"{key} = {brief(text)}: this dump does not carry that; {fix}", line)

    def messages(self) -> Iterator[bytes]:
        memory = self.memory
        if not self.records:
            header = f"[{memory.kind} {memory.slot(0)}".strip() + "]"
            raise self.opener.error(f"this dump is empty; follow it with a section such as {header}")
        initial = 0, memory.form.pack(memory.form.defaults)
        records = [self.records.get(number, initial)[1] for number in range(memory.records)]
        data = {block: memory.data(block, records) for block in self.blocks}
        unedited = fingerprint(data.values())
        keeps_faults = self.options.get("fingerprint", (unedited, 0))[0].upper() == unedited
        device = self._number("device", range(1, framing.DEVICES + 1), 1)
        for block in self.blocks:
            message = block.message(data[block], device)
            yield self._with_faults(block, message) if keeps_faults else message
        if self.blocks == [six_op.VCED]:  # the function settings that it names follow it
            for place in sorted(self._named - set(range(SIX_VOICE_SIZE))):
                yield six_op.Change(True, FIRST_FUNCTION + place - SIX_VOICE_SIZE, records[0][place]).message(device)

    def patches(self) -> dict[int, list[bytes]]:
        """By the index of each message that would replace more than the text names, those that change only that.

        A [dump] header asks for the whole dump.
        """
        memory, patches = self.memory, {}
        if self.opener.kind == "dump" or self.blocks[0].name not in _STORED_IN:
            return {}
        for index, (block, message) in enumerate(zip(self.blocks, self.messages(), strict=True)):
            data, width = block.data(message), len(memory.span(block))
            is_named = [
                place // width in self.records if memory.records > 1 else place in self._named
                for place in range(len(data))
            ]
            if not all(is_named):
                name, start = _STORED_IN[block.name]
                runs = re.finditer(b"\1+", bytes(is_named))
                patches[index] = [patch_message(name, start + run.start(), data[slice(*run.span())]) for run in runs]
        return patches

    def _with_faults(self, block: Block, message: bytes) -> bytes:
        prefix = block.name.lower()
        if option := self.options.get(f"{prefix}_tag"):
            try:
                name = unquote(option[0])
                if len(name) != len(block.tag):
                    raise Mistake(f"the tag of {block.name} has {len(block.tag)} characters; remove this line")
            except Mistake as mistake:
                raise self.opener.error(mistake, option[1]) from None
            message = four_op.with_tag(message, name)
        count = self._number(f"{prefix}_count", range(1 << 14), framing.read_count(message))
        checksum = self._number(f"{prefix}_checksum", range(DATA_MAX + 1), message[framing.CHECKSUM])
        return framing.with_checksum(framing.with_count(message, count), checksum)

    def _number(self, key: str, valid: range, default: int) -> int:
        text, line = self.options.get(key, (str(default), 0))
        number = int(text, 16 if "x" in text.lower() else 10) if _NUMBER.fullmatch(text) else -1
        if number not in valid:
            raise self.opener.error(f"{key} = {brief(text)}: use {valid[0]} to {valid[-1]}", line)
        return number


def _spare_bits(section: Section, size: int) -> bytes:
    spare = bytearray(size)
    for _, text, line in section.take("spare_bits"):
        run = _SPARE_BITS.fullmatch(text)
        start, data = (int(run[1]), bytes.fromhex("".join(run[2].split()))) if run else (size, b"")
        if not data or start + len(data) > size:
            raise section.error(f"write a position below {size}, then hex up to 7F, as in spare_bits = 90: 01 7F", line)
        spare[start : start + len(data)] = data
    return bytes(spare)
