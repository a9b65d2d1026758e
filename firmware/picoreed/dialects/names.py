"""The dialects, by number."""

__baked__ = True


class Name:
    WT11, XG, UNIVERSAL, TUNING, GS, OWN, LIBRARY, MIXER_01V, MIXER_01V96, FX770 = range(1, 11)


UNITS = (Name.MIXER_01V, Name.MIXER_01V96, Name.FX770)
