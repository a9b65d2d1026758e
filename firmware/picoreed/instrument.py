"""The whole instrument: the module with its dialects and its panel."""

from typing import TYPE_CHECKING

from picoreed.dialects.announcement import Announcement
from picoreed.dialects.desks.fx770 import Fx770Dialect
from picoreed.dialects.desks.mixer_01v.desk import Mixer01vDialect
from picoreed.dialects.desks.mixer_01v96 import Mixer01v96Dialect
from picoreed.dialects.four_op.wt11 import Wt11Dialect
from picoreed.dialects.native.banks import LibraryDialect
from picoreed.dialects.native.learning import LearningDialect
from picoreed.dialects.native.own import OwnDialect
from picoreed.dialects.roland.gs import GsDialect
from picoreed.dialects.six_op.dx7 import Dx7Dialect
from picoreed.dialects.songs.tuning import TuningDialect
from picoreed.dialects.songs.universal import UniversalDialect
from picoreed.dialects.songs.xg import XgDialect
from picoreed.midi.sysex_kinds import Name
from picoreed.module import Module
from picoreed.panel.panel import Panel

if TYPE_CHECKING:
    from array import array

    from picoreed.faults import Faults
    from picoreed.memory.presets import Pieces
    from picoreed.protocols import Unit


def new_module(
    core: "array[int]", state_folder: str, presets: "Pieces", faults: "Faults", has_xg: bool = True
) -> Module:
    """Call its `set_mode` before anything is received."""
    module = Module(core, state_folder, presets, faults)
    module.has_xg = has_xg
    dialects = module.router.dialects
    dialects[Name.WT11] = Wt11Dialect(module)
    dialects[Name.TUNING] = TuningDialect(module)
    dialects[Name.OWN] = OwnDialect(module)
    announcement = Announcement()
    dialects[Name.LIBRARY] = LibraryDialect(module, announcement)
    dialects[Name.DX7] = Dx7Dialect(module, announcement)
    dialects[Name.LEARNING] = learning = LearningDialect(module)
    module.play_knobs = learning.tick
    if has_xg:
        dialects[Name.XG] = XgDialect(module)
        dialects[Name.UNIVERSAL] = UniversalDialect(module)
        dialects[Name.GS] = GsDialect(module)
    module.router.make_unit = lambda name: _unit(module, name)
    module.panel = Panel(module)
    return module


def _unit(module: Module, name: int) -> "Unit":
    """Few players have a desk, so each takes its heap only once it is addressed."""
    if name == Name.MIXER_01V:
        return Mixer01vDialect(module)
    if name == Name.MIXER_01V96:
        return Mixer01v96Dialect(module)
    return Fx770Dialect(module)
