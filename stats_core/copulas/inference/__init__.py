"""How sure a fitted copula is: intervals, the posterior, the bootstrap and the test of fit."""
