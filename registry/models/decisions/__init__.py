"""Proposed measures, the scales that judge them, and what the plant-wide checks keep."""

from registry.models.decisions.checks import BarrierOwner, HazardDigest
from registry.models.decisions.measures import Measure, MeasureStatus, SiteScales

__all__ = ["BarrierOwner", "HazardDigest", "Measure", "MeasureStatus", "SiteScales"]
