"""The turning radius that an aircraft can hold over the ground."""

import math

from dtspn_ros.errors import InputError
from dtspn_ros.model import values

GRAVITY = 9.80665  # m/s^2
DEFAULT_BANK_DEG = 30.0


def turning_radius_for(airspeed: float, max_bank_deg: float, wind_allowance: float = 0.0) -> float:
    """Metres, from speeds in m/s. The turn is widest downwind, where the speeds add."""
    airspeed = values.positive(airspeed, "airspeed", 1e4)
    bank = values.positive(max_bank_deg, "max_bank_deg", 85.0)
    wind = values.number(wind_allowance, "wind_allowance", 0.0)
    if wind >= airspeed:
        raise InputError(f"wind_allowance {wind:g} m/s must be less than airspeed {airspeed:g} m/s")
    return (airspeed + wind) ** 2 / (GRAVITY * math.tan(math.radians(bank)))
