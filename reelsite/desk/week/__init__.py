"""This week's overview, and the runs that make its plans."""
