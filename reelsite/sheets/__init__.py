"""Spreadsheets in and out. `reading`, `problems`, `cut_list` and `writer` need no Django."""
