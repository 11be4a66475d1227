"""HAZOP, what-if and FMEA worksheets."""

from registry.models.studies.studies import CELLS, CriticalityRule, Study, StudyKind, StudyRow

__all__ = ["CELLS", "CriticalityRule", "Study", "StudyKind", "StudyRow"]
