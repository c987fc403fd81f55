"""The dynamic factor model of the covariates, fitted by EM with a Kalman smoother."""
