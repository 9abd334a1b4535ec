"""One module for each group of routes: its serializers, its filters and its calls to the services."""
