"""Miscuts, damage and cuts from another reel, recorded at the desk."""
