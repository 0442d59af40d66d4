"""What a user chooses about the fit."""

from __future__ import annotations

from dataclasses import dataclass

from .. import law_choices as choices
from ..errors import InputError, check_choice


@dataclass(frozen=True)
class LawSettings:
    """Without ``zone_count`` each region is a zone. ``borrowing`` is in stations' worth, and estimated if None.

    ``regroup`` forms the zones again for each station left out. ``limit`` is the altitude up to which the laws hold.
    """

    law: str = choices.WIND
    zone_count: int | None = None
    min_stations: int = choices.MIN_STATIONS
    borrowing: float | None = None
    rounding: str = choices.NEAREST
    value_step: float | None = None
    altitude_step: float = choices.ALTITUDE_STEP
    max_distance_km: float = choices.MAX_DISTANCE
    regroup: bool = True
    limit: float | None = None

    def __post_init__(self) -> None:
        check_choice("law", self.law, choices.LAWS.values())
        check_choice("rounding", self.rounding, choices.ROUNDINGS)
        for name in ("zone_count", "min_stations", "value_step", "altitude_step"):
            if getattr(self, name) is not None and not getattr(self, name) > 0:
                raise InputError(f"{name.upper()} cannot be {getattr(self, name)}. Give a number above 0.")
        if self.borrowing is not None and not self.borrowing >= 0:
            raise InputError(f"BORROWING cannot be {self.borrowing}. Give a number from 0 up, or none.")
