# Fit and time survreg on tables with the columns lower, upper and count; all others are covariates.
#   Rscript survreg_formula.R REPEATS FILE ...
# Each FILE is a CSV whose name begins with the distribution, as in weibull-1.csv. An empty end is open.
# Prints a line for each: seconds per fit, the log-likelihood, the coefficients and sigma.
library(survival)
arguments <- commandArgs(trailingOnly = TRUE)
for (file in arguments[-1]) {
  data <- read.csv(file)
  terms <- setdiff(names(data), c("lower", "upper", "count"))
  simple <- !anyNA(data$lower) && all(is.na(data$upper) | data$lower == data$upper)
  response <- if (simple) "Surv(lower, !is.na(upper))" else "Surv(lower, upper, type = 'interval2')"
  formula <- reformulate(terms, str2lang(response))
  fit <- function() survreg(formula, data, weights = count, dist = sub("-.*", "", basename(file)), maxiter = 200)
  model <- fit()
  times <- replicate(as.integer(arguments[1]), system.time(fit(), gcFirst = FALSE)[["elapsed"]])
  cat(format(c(median(as.numeric(c(times, if (!length(times)) 0))), model$loglik[2], coef(model), model$scale), digits = 12), "\n")
}
