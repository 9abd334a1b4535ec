"""One module for each group of routes: its JSON shapes, its filters and its calls to the services."""
