"""The copula explorer."""
