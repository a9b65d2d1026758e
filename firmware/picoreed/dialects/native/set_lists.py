"""picoreed's own SysEx for set lists. See docs/more-sysex.md."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from picoreed.dialects.framing import check_unprotected, checked_body, summed
from picoreed.dialects.native.own_format import PREFIX, Own
from picoreed.faults import Refused
from picoreed.memory.set_list_format import HIGHEST_SHIFT, SET_LISTS, SET_NAME_SIZE, Entry, Place
from picoreed.memory.settings_format import Setting
from picoreed.midi.codes import Status

if TYPE_CHECKING:
    from picoreed.midi.port import Port
    from picoreed.module import Module


def receive_for_set_lists(module: "Module", message: memoryview, port: "Port") -> None:
    command, data, lists = message[Own.COMMAND], message[Own.DATA : -1], module.stepper.lists
    if command == Own.SET_LIST and len(data) > SET_NAME_SIZE + 1:
        body = checked_body(message, "set list", Own.DATA + 1)
        check_unprotected(module.wt11, "set list")
        lists.write(data[0], body)
        module.stepper.take_up_lists()
    elif command == Own.REMOVE_SET_LIST and len(data) == 1:
        check_unprotected(module.wt11, "set list")
        lists.remove(data[0])
        module.stepper.take_up_lists()
    elif command == Own.SET_LISTS_REQUEST and not len(data):
        module.send(port, _lists_and_place(module))
    elif command == Own.PLACE_REQUEST and not len(data):
        module.send(port, (place_message(module),))
    elif command == Own.GO_TO and len(data) == 2:
        _go_to(module, data[0], data[1])
    elif command == Own.PLACE and len(data) == Place.SIZE and data[Place.SHIFT] <= HIGHEST_SHIFT:
        module.wt11.set_place(data[Place.LIST], data[Place.POSITION])
        module.wt11.place[Place.SHIFT] = data[Place.SHIFT]
        module.refresh()
    else:
        raise Refused("unknown setting: no such command, number or length")


def _go_to(module: "Module", number: int, position: int) -> None:
    data = module.stepper.lists.read(number) if 0 < number <= SET_LISTS else b""
    if number and not 0 < position <= (len(data) - SET_NAME_SIZE) // Entry.SIZE:
        raise Refused(f"out of range: set list {number} has no entry {position}")
    module.change_settings(Setting.SET_LIST, bytes((number,)), position)


def set_list_messages(module: "Module") -> Iterator[bytes | int]:
    lists = module.stepper.lists
    for number in lists.numbers():
        if data := lists.read(number):
            yield from summed(PREFIX + bytes((Own.SET_LIST, number)), (data,))
            yield 1  # notes get their turn between one look at the flash and the next


def place_message(module: "Module") -> bytes:
    stepper = module.stepper
    place = stepper.lists.number, stepper.position(), min(module.wt11.place[Place.SHIFT], HIGHEST_SHIFT)
    return PREFIX + bytes((Own.PLACE,) + place + (Status.END_OF_SYSEX,))


def _lists_and_place(module: "Module") -> Iterator[bytes | int]:
    yield from set_list_messages(module)
    yield place_message(module)
