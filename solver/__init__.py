"""The engine that makes plans, the services that change data, and the models of runs, plans and cuts."""

__version__ = "1.1.0"
