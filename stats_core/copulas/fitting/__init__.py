"""Maximum likelihood for one copula family and its margins, in two stages or jointly."""
