"""Uploading spreadsheets, and downloading exports."""
