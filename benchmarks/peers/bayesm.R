# Runs two chains of bayesm side by side on a long data file, with its default prior and one normal.
# Usage: Rscript bayesm.R FILE.
# Prints the seconds, and the worst mean's or spread's effective draws in all and a second.
data <- read.csv(commandArgs(trailingOnly = TRUE)[1])
names <- setdiff(names(data), c("id", "task", "chid", "alt", "choice", "age", "income", "gender"))
slots <- length(unique(data$alt))
people <- lapply(split(data, data$id), function(own) {
  list(y = (which(own$choice == 1) - 1) %% slots + 1, X = as.matrix(own[names]))
})
chain <- function(seed) {
  set.seed(seed)
  settings <- list(R = 20000, keep = 5, nprint = 0)
  capture.output(fit <- bayesm::rhierMnlRwMixture(list(lgtdata = people, p = slots), list(ncomp = 1), settings))
  moments <- function(draw) c(draw[[1]]$mu, sqrt(diag(solve(tcrossprod(draw[[1]]$rooti)))))
  t(sapply(fit$nmix$compdraw, moments))[-(1:400), ]
}
seconds <- system.time(chains <- parallel::mclapply(1:2, chain, mc.cores = 2))[["elapsed"]]
effective <- sapply(seq_len(ncol(chains[[1]])), function(at) posterior::ess_bulk(sapply(chains, `[`, TRUE, at)))
cat(seconds, min(effective), min(effective) / seconds, "\n")
