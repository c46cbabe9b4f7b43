"""One HTML page that opens offline, and its figures as PDF and PNG."""

from analysis.reporting.command import report

__all__ = ["report"]
