"""The cutting floor: the station, miscuts and damage, packing and tracing."""
