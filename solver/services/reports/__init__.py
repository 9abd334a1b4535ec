"""Figures and checks worked out from the records."""
