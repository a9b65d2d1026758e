"""picoreed's own settings. A field's place in the list is its number in SysEx and in flash, so new ones go last."""

from picoreed.memory.fields import Field, Offsets, defaults, plan
from picoreed.memory.performance_format import DEVICE_ALL, PERFORMANCE_FIELDS, Performance
from picoreed.memory.set_list_format import LEARN, SET_LISTS

__baked__ = True

WT11_MODE, XG_MODE = range(2)
# What is always breath. With any but the last, other controllers are too if they move as breath does.
BREATH_CC2, BREATH_CC11, BREATH_CC7, BREATH_PRESSURE, ONLY_CC2 = range(5)
# By breath curve: how far it bows above or below a straight line, in quarters of the most it could.
BREATH_BOWS = (0, 2, 4, -2, -4)

# By velocity curve: what 127 becomes, and a bow as above. A DX7's own keys reach about 100.
VELOCITY_CURVES = ((127, 0), (112, 0), (100, 0), (100, -2), (127, 2))

_NAMED = [
    ("power_up_mode", XG_MODE, WT11_MODE),
    ("breath_follow", 1, 0),  # make voices with no EG bias of their own follow breath
    ("breath_source", ONLY_CC2, BREATH_CC2),
    ("breath_curve", len(BREATH_BOWS) - 1, 0),
    ("thru", 1, 0),  # DIN in to DIN out
    ("usb_to_din", 1, 0),
    ("din_to_usb", 1, 0),
    # For the three units: 0 is off, then channels 1-16, then all.
    ("channel_01v", DEVICE_ALL, DEVICE_ALL),
    ("echo_01v", 1, 0),
    ("channel_01v96", DEVICE_ALL, DEVICE_ALL),
    ("channel_fx770", DEVICE_ALL, DEVICE_ALL),
    ("mpe", 1, 0),  # start with an MPE lower zone of 15 channels
    ("transmit", 1, 0),  # send what an SC2 does: Active Sensing, and the panel's program changes
    ("scenes_01v", 1, 0),  # program changes recall its scenes
    ("keep_mode", 1, 0),  # do not guess that a song or an MPE controller is playing
    ("unison", 50, 0),  # cents between the two voices that each note then has in WT11 mode
    ("velocity_curve", len(VELOCITY_CURVES) - 1, 0),
    ("set_list", SET_LISTS, 0),  # that is chosen, or 0
    ("next_cc", LEARN, 0),  # the controllers that step through it
    ("previous_cc", LEARN, 0),
    ("step_at_zero", 1, 0),  # they send 0 when pressed, as a normally closed pedal does
    ("solo_effect", PERFORMANCE_FIELDS[Performance.EFFECT].high, 0),  # for a voice that plays alone
    ("solo_time", PERFORMANCE_FIELDS[Performance.EFFECT_TIME].high, 0),  # 0 for the usual, as is the next
    ("solo_balance", PERFORMANCE_FIELDS[Performance.EFFECT_BALANCE].high, 0),
]
USUAL_TIME = PERFORMANCE_FIELDS[Performance.EFFECT_TIME].default
IDLE_BALANCE = PERFORMANCE_FIELDS[Performance.EFFECT_BALANCE].default  # with no effect
USUAL_BALANCE = 25
SETTINGS_SIZE = 32  # with room to grow: a later setting must do what this release does when it is 0
SETTING_COUNT = len(_NAMED)
SETTING_FIELDS = [Field(name, high, default, byte) for byte, (name, high, default) in enumerate(_NAMED)]
Setting = Offsets(SETTING_FIELDS)
SETTINGS_PLAN = plan(SETTING_FIELDS)
INIT_SETTINGS = defaults(SETTING_FIELDS).ljust(SETTINGS_SIZE, b"\0")
