"""Rows from an ERP, compared with our own books."""
