# Several fits together.

# Runs a command on some fits, under their names.
with_fits <- function(command, results, options, make, with_data) {
  if (inherits(results, "choicead_fit")) results <- list(results)
  labels <- sprintf("model %d", seq_along(results))
  if (!is.null(names(results))) labels <- ifelse(nzchar(names(results)), names(results), labels)
  in_folder(function(folder) {
    paths <- unlist(Map(result_file, results, folder, sprintf("model %d", seq_along(results))), use.names = FALSE)
    if (with_data && is.null(options[["data"]])) options[["data"]] <- results[[1]]$data
    if (with_data) options <- with_checkpoint(options, folder)
    present(command, paths, c(options, list(name = labels)), make, unlist(lapply(results, known_warnings)))
  })
}

model_table <- function(results, labels = NULL, digits = NULL, stars = TRUE, format = "text", ...) {
  options <- list(label = labels, digits = digits, no_stars = !stars, format = format, ...)
  with_fits("table", results, options, function(answer) frame_of(answer$cells), with_data = FALSE)
}

compare <- function(results, ...) {
  with_fits("compare", results, list(...), with_data = TRUE, function(answer) {
    tests <- frame_of(answer$tests)
    table <- findings(frame_of(answer$models), estimates = model_table(results), tests = tests)
    structure(table, tests = tests, coefficients = nested_frame(answer$models, "parameters", "model"))
  })
}

anova.choicead_fit <- function(object, ...) {
  given <- list(object, ...)
  is_fit <- vapply(given, inherits, TRUE, "choicead_fit")
  if (sum(is_fit) < 2) fail("anova: it compares two fits or more. For one fit, use tests.", "Model")
  written <- as.list(substitute(list(object, ...)))[-1]
  labels <- vapply(written[is_fit], function(each) if (is.name(each)) as.character(each) else "", "")
  fits <- stats::setNames(given[is_fit], labels)
  with_fits("compare", fits, given[!is_fit], function(answer) frame_of(answer$tests), with_data = TRUE)
}
