# Times an installed R peer on one model, from data in memory to standard errors.
# Usage: Rscript peers.R DATA_FOLDER PEER MODEL. Prints "seconds log-likelihood".
arguments <- commandArgs(trailingOnly = TRUE)
read <- function(name) read.csv(file.path(arguments[1], name))
suppressMessages(library(arguments[2], character.only = TRUE))
normal <- function(names) setNames(rep("n", length(names)), names)

vehicles <- function() {
  data <- read("vehicle_long.csv")
  for (body in c("sportuv", "sportcar", "stwagon", "truck", "van")) data[[body]] <- 1 * (data$body == body)
  transform(data, ev = 1 * (fuel == "electric"), cng = 1 * (fuel == "cng"), methanol = 1 * (fuel == "methanol"),
            ev_commute = (fuel == "electric") * commute_lt5, ev_college = (fuel == "electric") * college,
            methanol_college = (fuel == "methanol") * college)
}
vehicle <- c("price", "range", "acc", "speed", "pollution", "size", "bigenough", "space", "cost", "station", "sportuv", "sportcar",
             "stwagon", "truck", "van", "ev", "ev_commute", "ev_college", "cng", "methanol", "methanol_college")
electricity <- c("pf", "cl", "loc", "wk", "tod", "seas")
artificial <- c("price", "time", "conven", "comfort", "meals", "petfr", "emipp", "nonsig1", "nonsig2", "nonsig3")

with_logitr <- function(data, ...) {
  force(data)
  function() logitr(data, outcome = "choice", vcov = TRUE, predict = FALSE, numThreads = 2, numCores = 1, ...)
}
with_mlogit <- function(data, index, formula, ...) {
  indexed <- do.call(dfidx::dfidx, c(list(data), index))
  settings <- c(list(formula, indexed), list(...))
  function() do.call(mlogit, settings)
}

fit <- switch(paste(arguments[2], arguments[3]),
  "logitr electricity_mixed" = with_logitr(read("electricity_long.csv"), obsID = "chid", panelID = "id", pars = electricity,
                                           randPars = normal(electricity), numDraws = 500),
  "logitr electricity_correlated" = with_logitr(read("electricity_long.csv"), obsID = "chid", panelID = "id", pars = electricity,
                                                randPars = normal(electricity), numDraws = 500, correlation = TRUE),
  "logitr vehicle_mixed6" = with_logitr(vehicles(), obsID = "id", pars = vehicle, numDraws = 250,
                                        randPars = normal(c("ev", "cng", "size", "space", "cost", "station"))),
  "logitr artificial_mixed" = with_logitr(read("artificial_long.csv"), obsID = "id", pars = artificial, numDraws = 1000,
                                          randPars = normal(c("meals", "petfr", "emipp"))),
  "logitr vehicle_logit" = with_logitr(vehicles(), obsID = "id", pars = vehicle),
  "mlogit vehicle_logit" = with_mlogit(vehicles(), list(idx = c("id", "alt")), reformulate(c(vehicle, "0"), "choice")),
  "mlogit hc_nested" = with_mlogit(read("hc_wide.csv"), list(varying = c(2:8, 10:16), choice = "depvar"), depvar ~ ich + och | 0,
                                   nests = list(cooling = c("gcc", "ecc", "erc", "hpc"), other = c("gc", "ec", "er")), un.nest.el = TRUE),
  "mlogit mode_probit" = with_mlogit(read("mode_wide.csv"), list(varying = 2:9, choice = "choice"), choice ~ cost + time,
                                     probit = TRUE, R = 100, seed = 20),
  quit(status = 3))
seconds <- system.time(result <- suppressWarnings(suppressMessages(fit())))[["elapsed"]]
cat(sprintf("%.3f %.4f\n", seconds, as.numeric(logLik(result))))
