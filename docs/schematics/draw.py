"""Draws the schematics of docs/hardware.md as SVG files beside this script. Needs `pip install '.[docs]'`."""

from collections.abc import Callable
from pathlib import Path

import schemdraw
import schemdraw.elements as elm

from picoreed_tools.boards import Board, load_board


def _tag(text: str, side: str) -> elm.Element:
    return elm.Dot(open=True).label(text, side)


def midi_in(sheet: schemdraw.Drawing, board: Board) -> None:
    pins = [
        elm.IcPin(name="K", pin="2", side="left", slot="1/3"),
        elm.IcPin(name="A", pin="1", side="left", slot="3/3"),
        elm.IcPin(name="GND", pin="5", side="right", slot="1/3"),
        elm.IcPin(name="OUT", pin="4", side="right", slot="2/3"),
        elm.IcPin(name="VCC", pin="6", side="right", slot="3/3"),
    ]
    opto = sheet.add(elm.Ic(pins=pins, size=(3, 5), pinspacing=2).label("H11L1", "top"))

    anode = sheet.add(elm.Line().at(opto.A).left(1.2).dot()).end
    sheet += elm.Resistor().left().label("220 Ω")
    sheet += _tag("DIN pin 4", "left")
    cathode = sheet.add(elm.Line().at(opto.K).left(1.2).dot()).end
    sheet += elm.Line().left()
    sheet += _tag("DIN pin 5", "left")
    sheet += elm.Diode().endpoints(cathode, anode).label("1N914")

    supply = sheet.add(elm.Line().at(opto.VCC).right(1.2).dot()).end
    sheet += elm.Vdd().label("3V3")
    output = sheet.add(elm.Line().at(opto.OUT).right(1.2).dot()).end
    sheet += elm.Line().right(1.5)
    sheet += _tag(f"GP{board['midi']['in']}", "right")
    sheet += elm.Resistor().endpoints(output, supply).label("470 Ω", "bottom")
    ground = sheet.add(elm.Line().at(opto.GND).right(1.2).dot()).end
    sheet += elm.Ground()
    sheet += elm.Line().at(supply).right(3.6)
    sheet += elm.Capacitor().down().toy(ground).label("100 nF", "bottom")
    sheet += elm.Line().to(ground)


def midi_out(sheet: schemdraw.Drawing, board: Board) -> None:
    sheet += elm.Vdd().at((0, 3)).label("3V3")
    sheet += elm.Resistor().right(4).label("33 Ω, 0.5 W")
    sheet += _tag("DIN pin 4", "right")
    sheet += _tag(f"GP{board['midi']['out']}", "left").at((0, 1.5))
    sheet += elm.Resistor().right(4).label("10 Ω")
    sheet += _tag("DIN pin 5", "right")
    sheet += elm.Ground().at((0, 0))
    sheet += elm.Line().right(4)
    sheet += _tag("DIN pin 2", "right")


def pwm_filter(sheet: schemdraw.Drawing, board: Board) -> None:
    for height, side, contact in ((4.2, "left", "tip"), (0, "right", "ring")):
        sheet += _tag(f"GP{board['audio'][side]}", "left").at((0, height))
        for _ in range(2):
            node = sheet.add(elm.Resistor().right().label("1 kΩ").dot()).end
            sheet += elm.Capacitor().down(1.8).label("4.7 nF", "bottom")
            sheet += elm.Ground()
            sheet.here = node
        node = sheet.add(elm.Capacitor2(polar=True).right().label("10 µF").dot()).end
        sheet += elm.Resistor().down(1.8).label("100 kΩ", "bottom")
        sheet += elm.Ground()
        sheet += elm.Line().at(node).right(2)
        sheet += _tag(f"{side.capitalize()}: jack {contact}", "right")


def pcm5102a(sheet: schemdraw.Drawing, board: Board) -> None:
    audio = board["audio"]
    inputs = {
        "GND": "GND",
        "SCK": "GND",
        "BCK": f"GP{audio['bit_clock']}",
        "DIN": f"GP{audio['data']}",
        "LCK": f"GP{audio['word_clock']}",
        "VIN": "VBUS (5 V)",
    }
    straps = {"FMT": "GND", "DEMP": "GND", "FLT": "GND", "XSMT": "3V3"}
    outputs = {"AGND": "Jack sleeve", "ROUT": "Jack ring", "LOUT": "Jack tip"}
    sides = {"left": inputs, "right": straps | outputs}
    pins = [elm.IcPin(name=name, side=side) for side, nets in sides.items() for name in nets]
    module = sheet.add(elm.Ic(pins=pins, size=(4.5, 6.5)).label("PCM5102A module", "top"))
    for side, nets in sides.items():
        for name, net in nets.items():
            sheet += elm.Line().at(module.absanchors[name]).theta(180 if side == "left" else 0).length(0.8)
            sheet += _tag(net, side)


# By file name: what draws it, and the board whose pins it shows.
SCHEMATICS: dict[str, tuple[Callable[[schemdraw.Drawing, Board], None], str]] = {
    "midi-in": (midi_in, "pico-pcm5102a"),
    "midi-out": (midi_out, "pico-pcm5102a"),
    "pwm-filter": (pwm_filter, "pico-pwm"),
    "pcm5102a": (pcm5102a, "pico-pcm5102a"),
}


def main() -> None:
    schemdraw.use("svg")
    schemdraw.svgconfig.text = "text"
    schemdraw.config(fontsize=13, bgcolor="white", margin=0.6)  # white, or a dark page would hide the lines
    for name, (draw, board) in SCHEMATICS.items():
        sheet = schemdraw.Drawing(show=False)
        draw(sheet, load_board(board))
        sheet.save(str(Path(__file__).with_name(f"{name}.svg")))


if __name__ == "__main__":
    main()
