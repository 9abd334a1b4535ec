"""The ways in: pages, admin, API and commands. The rules are in `solver`."""
