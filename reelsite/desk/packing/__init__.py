"""Shipments and their packing lists, and tracing a lot."""
