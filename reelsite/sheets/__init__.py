"""Spreadsheets in and out. `reading`, `week`, `cut_list` and `writer` need no Django."""
