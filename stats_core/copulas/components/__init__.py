"""More than two components: all their pairs, one t copula for them all, and a simulated fleet."""
