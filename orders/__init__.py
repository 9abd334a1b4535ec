"""Models of what is ordered: orders, subitems, linkups, destinations and classes."""
