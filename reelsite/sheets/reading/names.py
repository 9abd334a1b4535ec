"""For `sheets.importing`, which still imports this from here."""

from solver.services.books.names import closest

__all__ = ["closest"]
