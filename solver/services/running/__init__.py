"""Runs and their jobs: starting them, on a schedule or by hand, and reporting their end."""
