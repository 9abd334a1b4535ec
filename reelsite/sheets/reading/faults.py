"""For `sheets.importing`, which still imports these from here."""

from solver.services.books.faults import listed, quoted

__all__ = ["listed", "quoted"]
