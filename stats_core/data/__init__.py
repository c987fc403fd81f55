"""Samples, the tables they are read from, and the bundled examples."""
