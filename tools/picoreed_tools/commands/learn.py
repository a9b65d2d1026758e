"""`picoreed learn`: put a parameter on a knob. See docs/controllers.md."""

import argparse

from picoreed.memory.binding_format import ANY_CONTROLLER, NEVER_LEARNT
from picoreed_tools.commands.options import add_port_or_state
from picoreed_tools.errors import UserError

HELP = "put a parameter on a knob, or list those that have one"


def _controller(text: str) -> int:
    digits = text.lower().removeprefix("cc")
    if not digits.isdecimal() or len(digits) > 3 or int(digits) > ANY_CONTROLLER or int(digits) in NEVER_LEARNT:
        raise argparse.ArgumentTypeError("must be a controller from 1 to 119, but not 6, 32, 38 or 96-101")
    return int(digits)


def _controller_or_all(text: str) -> int:
    return ANY_CONTROLLER if text.lower() == "all" else _controller(text)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    task = parser.add_mutually_exclusive_group()
    task.add_argument("name", metavar="NAME", nargs="?", help="such as op2_level or xg_reverb_return")
    parser.add_argument("controller", metavar="CC", nargs="?", type=_controller, help="by default, the next to move")
    parser.add_argument("--range", metavar=("FROM", "TO"), nargs=2, type=int, help="the values at the knob's ends")
    task.add_argument("--forget", metavar="CC", type=_controller_or_all, help="a controller, or all")
    task.add_argument("--names", metavar="TEXT", nargs="?", const="", help="list the names that have this in them")
    add_port_or_state(parser)


def _names(text: str) -> list[str]:
    from picoreed_tools.sysex.learning import parameters

    lines = [f"{name:34}{each.low} to {each.high}" for name, each in parameters().items() if text.lower() in name]
    return lines or ["No name has that in it."]


def _change(arguments: argparse.Namespace) -> bytes:
    """The message that is asked for, if any."""
    from picoreed.dialects.native.own_format import Own
    from picoreed_tools.sysex import learning, own

    if not arguments.name:
        if arguments.range:
            raise UserError("--range needs a parameter's name")
        return b"" if arguments.forget is None else own.message(Own.FORGET, arguments.forget)
    message = learning.learn(arguments.name.lower(), arguments.controller or ANY_CONTROLLER, arguments.range)
    if arguments.state and not arguments.controller:
        raise UserError(f"a state folder has no knobs; give a number, as in: picoreed learn {arguments.name} 21")
    return message


def run(arguments: argparse.Namespace) -> int:
    from picoreed_tools.client.knobs import knobs, learn_by_moving
    from picoreed_tools.client.reaching import reach

    if arguments.names is not None:
        print(*_names(arguments.names), sep="\n")
        return 0
    message = _change(arguments)
    with reach(arguments, may_make=bool(arguments.name)) as module:
        if arguments.name and not arguments.controller:
            print("Move a knob on your keyboard.", flush=True)
            learn_by_moving(module, message)
        elif message:
            module.tell([message])
        lines = [f"CC{controller:<5}{name}, {low} to {high}" for controller, name, (low, high) in knobs(module)]
    print(*lines or ["No knob has been learnt."], sep="\n")
    return 0
