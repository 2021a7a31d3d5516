"""Units as people write them. Each table gives factors to its first unit; all are exact by definition."""

import re

GRAVITY_M_S2 = 9.80665
_PSI_MPA = 0.45359237 * GRAVITY_M_S2 / 25.4**2
Units = dict[str, float]

MILLIMETRES: Units = {"mm": 1, "cm": 10, "m": 1000, "in": 25.4, "ft": 304.8, "μm": 0.001, "mil": 0.0254}
METRES: Units = {"m": 1} | {unit: factor / 1000 for unit, factor in MILLIMETRES.items() if unit != "m"}
STRESS: Units = {"mpa": 1, "n/mm2": 1, "kgf/mm2": GRAVITY_M_S2, "kgf/cm2": GRAVITY_M_S2 / 100}
STRESS |= {"ksi": 1000 * _PSI_MPA, "psi": _PSI_MPA}
SPEED: Units = {"m/s": 1, "cm/s": 0.01, "mm/s": 0.001, "kt": 1852 / 3600}
MASS: Units = {"t": 1, "kg": 0.001}
KILOGRAMS: Units = {"kg": 1, "t": 1000, "lb": 0.45359237}
# A column headed "-mV" leaves out its minus signs.
POTENTIAL: Units = {"mv": 1, "v": 1000, "-mv": -1, "-v": -1000}
DENSITY: Units = {"kg/m3": 1, "t/m3": 1000, "g/cm3": 1000}
FORCE: Units = {"kn": 1, "mn": 1000, "tf": GRAVITY_M_S2}
ACCELERATION: Units = {"m/s2": 1, "cm/s2": 0.01, "gal": 0.01, "g": GRAVITY_M_S2}
TIME: Units = {"s": 1}
FREQUENCY: Units = {"hz": 1}

_KNOWN = {
    *MILLIMETRES,
    *STRESS,
    *SPEED,
    *MASS,
    *KILOGRAMS,
    *POTENTIAL,
    *DENSITY,
    *FORCE,
    *ACCELERATION,
    *TIME,
    *FREQUENCY,
    "%",
    "回",
}
_SPELLINGS = {"inch": "in", "inches": "in", '"': "in", "′′": "in", "インチ": "in", "ミリ": "mm", "feet": "ft"}
_SPELLINGS |= {"um": "μm", "mils": "mil", "kg/mm2": "kgf/mm2", "kg/cm2": "kgf/cm2", "knot": "kt", "knots": "kt"}
_SPELLINGS |= {"ton": "t", "tonnes": "t", "トン": "t", "sec": "s", "秒": "s", "m/sec": "m/s", "cm/sec": "cm/s"}
_SPELLINGS |= {"m/s/s": "m/s2", "cm/s/s": "cm/s2", "metres": "m", "meters": "m", "millimetres": "mm"}
_SPELLINGS |= {"millimeters": "mm", "centimetres": "cm", "centimeters": "cm", "foot": "ft", "thou": "mil", "kts": "kt"}
_SPELLINGS |= {"ミリメートル": "mm", "センチメートル": "cm", "センチ": "cm", "メートル": "m", "フィート": "ft"}
_SPELLINGS |= {"volts": "v", "millivolts": "mv", "ボルト": "v", "ミリボルト": "mv", "ノット": "kt"}
_SPELLINGS |= {"lbs": "lb", "pounds": "lb", "ポンド": "lb", "ms": "m/s"}
_SPELLINGS |= {"kgm3": "kg/m3", "wt%": "%", "mass%": "%", "質量%": "%", "重量%": "%"}


def unit_name(text: str) -> str | None:
    """The unit's name in these tables, or None if the text is no unit."""
    name = re.sub(r"[\s^*.]", "", text.lower()).replace("_", "/").replace("∕", "/")
    name = _SPELLINGS.get(name, name)
    return name if name in _KNOWN else None
