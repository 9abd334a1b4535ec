"""The Reconciliation page: differences from the ERP, and what it has yet to book."""
