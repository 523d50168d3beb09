"""The user's threshold settings."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ThresholdView:
    enabled: bool = False
