"""A picture of one voice, for `picoreed inspect --plot`."""

from pathlib import Path

from picoreed_tools.output import whole_file
from picoreed_tools.plot.figure import draw, title
from picoreed_tools.plot.survey import find_voice, survey


def plot_voice(source: Path, number: int, target: Path) -> str:
    """Voice `number`, from 1, as a PNG. Returns the picture's title."""
    patch = find_voice(source, number)
    with whole_file(target, [source]) as file:
        draw(patch, number, survey(patch)).savefig(file, format="png")
    return title(patch, number)
