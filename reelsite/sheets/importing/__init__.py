"""Compares rows with what is stored, and applies the difference. The rows may come from a file or the API."""

from reelsite.sheets.importing.batch import Batch, Decisions, Undecided
from reelsite.sheets.importing.report import Change, NewName, Outcome, Report
from reelsite.sheets.importing.service import apply, preview

__all__ = ["Batch", "Change", "Decisions", "NewName", "Outcome", "Report", "Undecided", "apply", "preview"]
