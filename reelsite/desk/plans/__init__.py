"""Reviewing, editing and approving a plan."""
