"""The units of length."""

from fractions import Fraction

METRES = {"ft": Fraction("0.3048"), "kft": Fraction("304.8"), "m": Fraction(1), "km": Fraction(1000)}
UNIT_NAMES = {"ft": "Feet", "kft": "Thousands of feet", "m": "Metres", "km": "Kilometres"}
