"""Running the loops of several calls as one, so that the processor has other work while each waits for a result."""

import ast

from picoreed_tools.twins.loops import assigned_names, range_of


def together(*_calls: None) -> None:
    """A hint, for the host's own twins. Its arguments are calls of one twin, and none may touch what another writes."""


def decided(body: list[ast.stmt], arguments: dict[str, ast.expr]) -> list[ast.stmt]:
    """A twin's body, with each outermost `if` on a constant argument replaced by the branch that it takes."""
    changing, kept = assigned_names(body), []
    for statement in body:
        match statement:
            case ast.If(ast.Name(name)) if name not in changing and isinstance(flag := arguments[name], ast.Constant):
                kept += statement.body if flag.value else statement.orelse
            case _:
                kept.append(statement)
    return kept


def fused(bodies: list[list[ast.stmt]]) -> list[ast.stmt] | None:
    """Of copies of one twin's body, each with names of its own. None unless it has one loop, of a fixed length."""
    places = [place for place, statement in enumerate(bodies[0]) if isinstance(statement, ast.For)]
    nodes = list(ast.walk(ast.Module(bodies[0], [])))
    if len(places) != 1 or any(isinstance(node, ast.Return | ast.Break | ast.Continue) for node in nodes):
        return None
    (place,) = places
    loops = [loop for body in bodies if isinstance(loop := body[place], ast.For)]
    match loops[0]:
        case ast.For(ast.Name(counter), ast.Call(_, [ast.Constant()])) if range_of(loops[0]):
            counters = {ast.unparse(loop.target) for loop in loops}
        case _:
            return None
    for node in (node for body in bodies for statement in body for node in ast.walk(statement)):
        if isinstance(node, ast.Name) and node.id in counters:
            node.id = counter
    loops[0].body = [statement for row in zip(*(loop.body for loop in loops), strict=True) for statement in row]
    before = [statement for body in bodies for statement in body[:place]]
    return [*before, loops[0], *(statement for body in bodies for statement in body[place + 1 :])]
