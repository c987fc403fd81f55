"""The distribution fitter."""
