"""Likelihoods, their maxima and profiles, and estimates that assume no family."""
