"""What-if questions and saved scenarios."""

from registry.models.explore.scenarios import SavedScenario, WhatIf

__all__ = ["SavedScenario", "WhatIf"]
