"""Conversions between the library's units (watts, linear ratios, nats/s/Hz) and those people quote."""

import math
from typing import Any

BITS_PER_NAT = 1 / math.log(2)
RATE_UNITS = {"Mnats/s": 1.0, "Mbit/s": BITS_PER_NAT}


def rate_unit(bits: bool) -> str:
    return "Mbit/s" if bits else "Mnats/s"


def from_db(decibels: float) -> float:
    return 10 ** (decibels / 10)


def to_db(ratio: float) -> float:
    return 10 * math.log10(ratio) if ratio > 0 else -math.inf


def watts_from_dbm(dbm: float) -> float:
    return from_db(dbm - 30)


def dbm_from_watts(watts: float) -> float:
    return to_db(watts) + 30


def in_library_units(values: Any, unit: str) -> Any:
    """From dBm, dB or bit/s/Hz. Any other unit is the library's already."""
    converters = {"dBm": watts_from_dbm, "dB": from_db, "bit/s/Hz": lambda bits: bits / BITS_PER_NAT}
    return converters[unit](values) if unit in converters else values
