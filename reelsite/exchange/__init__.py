"""The exchange folder: files from an ERP are imported, and batches of movements are written for it."""
