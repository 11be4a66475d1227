"""PDF reports and evidence packs."""

from registry.models.reports.files import ReportFile

__all__ = ["ReportFile"]
