# Time survreg.fit on Weibull samples, without the cost of R's formulas.
#   Rscript survreg.R FILE ROWS
# FILE holds doubles: for each sample, ROWS log times and then ROWS events.
# Prints seconds per fit, peak bytes, and the mu and sigma of the first sample.
library(survival)
arguments <- commandArgs(trailingOnly = TRUE)
rows <- as.integer(arguments[2])
values <- readBin(arguments[1], "double", file.size(arguments[1]) / 8)
samples <- lapply(split(values, (seq_along(values) - 1) %/% (2 * rows)), matrix, ncol = 2)
x <- matrix(1, rows, 1, dimnames = list(NULL, "(Intercept)"))
control <- survreg.control()
fit <- function(y) {
  survreg.fit(x, y, NULL, NULL, NULL, control, survreg.distributions$extreme, 0, 1, 0, NULL)$coefficients
}
held <- sum(gc(reset = TRUE)[, 2])
first <- fit(samples[[1]])
peak <- sum(gc()[, 6]) - held
times <- replicate(3, system.time(for (y in samples) fit(y))[["elapsed"]])
cat(format(c(median(times) / length(samples), peak * 2^20, first[1], exp(first[2])), digits = 12))
