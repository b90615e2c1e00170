# A score function of the user's own, against the automatic derivatives.

check_scores <- function(model, data, score, at = NULL, tolerance = NULL, ...) {
  in_folder(function(folder) {
    arguments <- inputs(model, data, folder)
    given <- if (inherits(at, "choicead_fit")) coef(at) else at
    reference <- frame_of(run_json("check", c(arguments, "--out", folder), list(at = given, ...))$parameters)
    params <- stats::setNames(as.double(reference$value), reference$name)
    path <- file.path(folder, "draws.csv")
    mine <- if ("draws" %in% names(formals(score))) {
      score(params, data, draws = if (file.exists(path)) utils::read.csv(path, check.names = FALSE))
    } else {
      score(params, data)
    }
    scores <- data_flags(scores_frame(mine, names(params)), folder, "scores")
    answer <- run_json("check", c(arguments, scores), list(at = params, tolerance = tolerance, ...))
    structure(frame_of(answer$parameters), agrees = answer$agrees, verdict = answer$verdict)
  })
}

scores_frame <- function(scores, names) {
  if (is.data.frame(scores)) {
    return(scores)
  }
  if (!is.matrix(scores) || (is.null(colnames(scores)) && ncol(scores) != length(names))) {
    wanted <- paste0("Return a row for each person, and a column for each of: ", toString(names), ".")
    fail(paste("the score function: it returned no matrix of the right width.", wanted), "Input")
  }
  if (is.null(colnames(scores))) colnames(scores) <- names
  as.data.frame(scores)
}
