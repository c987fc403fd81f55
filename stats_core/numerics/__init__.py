"""Maxima, derivatives and roots, with no knowledge of any model.

SciPy's optimisers take one problem at a time and cost about a millisecond a call. The routines here solve
many small problems side by side, which is what bands, surfaces and simulations need.
"""
