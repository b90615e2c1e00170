# Times an installed R peer on one model, from data in memory to standard errors.
# Usage: Rscript peers.R DATA_FOLDER PEER MODEL [DRAWS]. Prints the estimates, the seconds and the log-likelihood.
arguments <- commandArgs(trailingOnly = TRUE)
draws <- if (length(arguments) > 3) as.integer(arguments[4]) else 500
read <- function(name) read.csv(file.path(arguments[1], name))
suppressMessages(library(arguments[2], character.only = TRUE))
normal <- function(names) setNames(rep("n", length(names)), names)

vehicles <- function() {
  data <- read("vehicle_long.csv")
  for (body in c("sportuv", "sportcar", "stwagon", "truck", "van")) data[[body]] <- 1 * (data$body == body)
  data$ev <- 1 * (data$fuel == "electric")
  data$cng <- 1 * (data$fuel == "cng")
  data$methanol <- 1 * (data$fuel == "methanol")
  data$ev_commute <- data$ev * data$commute_lt5
  data$ev_college <- data$ev * data$college
  data$methanol_college <- data$methanol * data$college
  data
}
vehicle <- c(
  "price", "range", "acc", "speed", "pollution", "size", "bigenough", "space", "cost", "station", "sportuv",
  "sportcar", "stwagon", "truck", "van", "ev", "ev_commute", "ev_college", "cng", "methanol", "methanol_college"
)
electricity <- c("pf", "cl", "loc", "wk", "tod", "seas")
artificial <- c("price", "time", "conven", "comfort", "meals", "petfr", "emipp", "nonsig1", "nonsig2", "nonsig3")

with_logitr <- function(data, ...) {
  force(data)
  function() logitr::logitr(data, outcome = "choice", vcov = TRUE, predict = FALSE, numThreads = 2, numCores = 1, ...)
}
with_mlogit <- function(data, index, formula, ...) {
  indexed <- do.call(dfidx::dfidx, c(list(data), index))
  settings <- c(list(formula, indexed), list(...))
  function() do.call("mlogit", settings)
}
logitr_electricity <- function(...) {
  with_logitr(
    read("electricity_long.csv"),
    obsID = "chid", panelID = "id", pars = electricity, randPars = normal(electricity), numDraws = draws, ...
  )
}
logitr_conjoint <- function(name, ...) {
  data <- read(name)
  pars <- setdiff(names(data), c("id", "task", "alt", "choice", "age", "income", "gender"))
  data$situation <- cumsum(!duplicated(data[c("id", "task")]))
  with_logitr(data, obsID = "situation", panelID = "id", pars = pars, randPars = normal(pars), numDraws = draws, ...)
}
with_apollo <- function() {
  script <- sub("--file=", "", grep("^--file=", commandArgs(), value = TRUE))
  source(file.path(dirname(script), "apollo", paste0(arguments[3], ".R")))
  function() {
    inputs <- apollo::apollo_validateInputs(silent = TRUE)
    assign("apollo_inputs", inputs, globalenv())
    given <- mget(c("apollo_beta", "apollo_fixed", "apollo_probabilities"), globalenv())
    apollo::apollo_estimate(given[[1]], given[[2]], given[[3]], inputs, list(silent = TRUE, writeIter = FALSE))
  }
}

fit <- switch(paste(arguments[2], arguments[3]),
  "apollo electricity_mixed" = ,
  "apollo optima_hybrid" = ,
  "apollo time_use_mdcev" = ,
  "apollo train_within" = with_apollo(),
  "logitr electricity_mixed" = logitr_electricity(),
  "logitr electricity_correlated" = logitr_electricity(correlation = TRUE),
  "logitr camera" = logitr_conjoint("camera_long.csv", correlation = TRUE),
  "logitr bank_independent" = logitr_conjoint("bank_long.csv"),
  "logitr vehicle_mixed6" = with_logitr(
    vehicles(),
    obsID = "id", pars = vehicle, numDraws = 250, randPars = normal(c("ev", "cng", "size", "space", "cost", "station"))
  ),
  "logitr artificial_mixed" = with_logitr(
    read("artificial_long.csv"),
    obsID = "id", pars = artificial, numDraws = 1000, randPars = normal(c("meals", "petfr", "emipp"))
  ),
  "logitr vehicle_logit" = with_logitr(vehicles(), obsID = "id", pars = vehicle),
  "mlogit vehicle_logit" = with_mlogit(vehicles(), list(idx = c("id", "alt")), reformulate(c(vehicle, "0"), "choice")),
  "mlogit hc_nested" = with_mlogit(
    read("hc_wide.csv"), list(varying = c(2:8, 10:16), choice = "depvar"), depvar ~ ich + och | 0,
    nests = list(cooling = c("gcc", "ecc", "erc", "hpc"), other = c("gc", "ec", "er")), un.nest.el = TRUE
  ),
  "mlogit mode_probit" = with_mlogit(
    read("mode_wide.csv"), list(varying = 2:9, choice = "choice"), choice ~ cost + time,
    probit = TRUE, R = 100, seed = 20
  ),
  quit(status = 3)
)
seconds <- system.time(result <- suppressWarnings(suppressMessages(fit())))[["elapsed"]]
if (arguments[2] == "apollo") {
  cat("\n", result$estimate, seconds, result$maximum, "\n")
} else {
  cat("\n", coef(result), seconds, as.numeric(logLik(result)), "\n")
}
