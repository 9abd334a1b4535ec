"""The cut station, for a phone or a tablet with a scanner."""
