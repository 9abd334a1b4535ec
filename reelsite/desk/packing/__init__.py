"""Shipments and their packing lists."""
