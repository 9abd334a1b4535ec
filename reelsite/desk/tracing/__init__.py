"""From a lot to its customers and to what is left of it."""
