"""Simulated samples from a known population: how often an interval hits."""
