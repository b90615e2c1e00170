# Finds a design of 24 tasks with idefix, for the priors of benchmarks/models/six_attributes.toml.
# Usage: Rscript idefix.R DESIGN.csv. Writes the design, and prints the seconds.
set.seed(1)
draws <- MASS::mvrnorm(32, rep(c(0.4, 0.8), 6), diag(0.16, 12))
seconds <- system.time(
  found <- idefix::CEA(rep(3, 6), rep("D", 6), n.sets = 24, n.alts = 3, par.draws = draws, parallel = FALSE)
)[["elapsed"]]
dummies <- found$BestDesign$design
design <- data.frame(task = rep(1:24, each = 3), alternative = 1:3)
for (at in 1:6) design[[letters[at]]] <- 1 + dummies[, 2 * at - 1] + 2 * dummies[, 2 * at]
write.csv(design, commandArgs(trailingOnly = TRUE)[1], row.names = FALSE)
cat(seconds, "\n")
