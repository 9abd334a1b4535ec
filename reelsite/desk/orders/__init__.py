"""Orders, subitems and linkups."""
