"""Reels and their ledger."""
