"""Changing stock and orders, and recording cuts."""
