"""From the tables to a problem, and from a solved plan to its approval."""
