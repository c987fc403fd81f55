"""Forecasts from a fitted model: refits, scenarios, simulated paths, counts and losses."""
