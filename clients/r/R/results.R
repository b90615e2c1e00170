# A fitted model, and R's usual functions of one. It holds the tool's saved result and the data, so saveRDS keeps all
# that it needs.

number <- function(value) if (is.null(value)) NA_real_ else as.double(value)

new_fit <- function(saved, data, model = NULL, options = list()) {
  json <- jsonlite::parse_json(saved)
  fields <- list(
    table = frame_of(json$parameters), converged = json$converged, json = json, saved = saved,
    data = if (is.character(data)) full_path(data) else data, model = if (is.list(model)) model, options = options
  )
  structure(fields, class = "choicead_fit")
}

save_result <- function(object, path) invisible(write_text(object$saved, path))

load_result <- function(path, data = NULL) {
  run_tool("show", full_path(path))
  new_fit(read_text(path), data)
}

# The saved result in a folder, beside those tables of its model that were data frames.
result_file <- function(object, folder, name = "result") {
  if (!inherits(object, "choicead_fit")) fail("the fit: it is no result of fit or load_result.", "Model")
  if (!is.null(object[["model"]])) model_file(object[["model"]], folder)
  save_result(object, file.path(folder, paste0(name, ".json")))
}

# A fit gave its warnings when it was made. One that reached no maximum goes on saying so.
known_warnings <- function(object) if (object$converged) unlist(object$json$warnings)

shown <- function(object, options) {
  in_folder(function(folder) run_tool("show", result_file(object, folder), options, known_warnings(object)))
}

coef.choicead_fit <- function(object, ...) stats::setNames(as.double(object$table$estimate), object$table$name)

vcov.choicead_fit <- function(object, type = NULL, ...) {
  chkDots(...)
  kinds <- object$json$covariances
  if (!is.null(type) && !type %in% names(kinds)) {
    fail(sprintf("type: this fit has no '%s' covariance. It has: %s.", type, toString(names(kinds))), "Model")
  }
  names <- object$table$name
  values <- unlist(kinds[[if (is.null(type)) object$json$covariance else type]])
  covariance <- matrix(number(values), length(names), length(names), byrow = TRUE, dimnames = list(names, names))
  unknown <- is.na(object$table$standard_error)
  covariance[outer(unknown, unknown, `|`)] <- NA
  covariance
}

logLik.choicead_fit <- function(object, ...) {
  free <- if (is.null(object$json$freeParameters)) sum(!object$table$fixed) else object$json$freeParameters
  structure(number(object$json$logLikelihood), df = free, nobs = nobs(object), class = "logLik")
}

nobs.choicead_fit <- function(object, ...) object$json$situations

confint.choicead_fit <- function(object, parm, level = 0.95, ...) {
  chkDots(...)
  table <- object$table
  if (level != 0.95) table <- frame_of(jsonlite::parse_json(shown(object, list(level = level, json = TRUE)))$parameters)
  ends <- cbind(table$lower, table$upper)
  dimnames(ends) <- list(table$name, paste(signif(100 * c(1 - level, 1 + level) / 2, 4), "%"))
  if (missing(parm)) ends else ends[parm, , drop = FALSE]
}

print.choicead_fit <- function(x, ...) {
  cat(sprintf("%s, log-likelihood %.4f\n", if (x$converged) "Converged" else "NOT CONVERGED", logLik(x)))
  print(coef(x), ...)
  invisible(x)
}

summary.choicead_fit <- function(object, format = "text", ...) {
  coefficients <- as.matrix(object$table[c("estimate", "standard_error", "z", "p_value")])
  dimnames(coefficients) <- list(object$table$name, c("Estimate", "Std. Error", "z value", "Pr(>|z|)"))
  text <- shown(object, list(format = format, ...))
  structure(list(text = text, coefficients = coefficients), class = "choicead_summary")
}

print.choicead_summary <- function(x, ...) {
  cat(x$text)
  invisible(x)
}

# The table packages pass these arguments by broom's names.
# nolint start: object_name_linter.
tidy.choicead_fit <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...) {
  chkDots(...)
  terms <- x$table[c("name", "estimate", "standard_error", "z", "p_value")]
  names(terms) <- c("term", "estimate", "std.error", "statistic", "p.value")
  if (conf.int) terms[c("conf.low", "conf.high")] <- unname(confint(x, level = conf.level))

  # As in broom, the error stays that of the coefficient.
  ratios <- intersect(c("estimate", "conf.low", "conf.high"), names(terms))
  if (exponentiate) terms[ratios] <- exp(terms[ratios])
  terms
}
# nolint end

glance.choicead_fit <- function(x, ...) {
  chkDots(...)
  json <- x$json
  data.frame(
    logLik = number(json$logLikelihood), null.logLik = number(json$nullLogLikelihood),
    pseudo.r.squared = number(json$rhoSquared), AIC = number(json$aic), BIC = number(json$bic),
    nobs = json$situations, persons = json$persons, converged = json$converged, df = attr(logLik(x), "df")
  )
}

update.choicead_fit <- function(object, ..., data = object$data) {
  changes <- list(...)
  if (length(changes) > 0 && (is.null(names(changes)) || !all(nzchar(names(changes))))) {
    fail("update: a change has no name. Name a table of the model, as in random = list(time = 'normal').", "Model")
  }
  model <- object[["model"]]
  if (is.null(model)) model <- in_folder(function(folder) model_of(result_file(object, folder)))

  # Here data names the frame or, as a plain list, the model's table of that name.
  if (is.list(data) && !is.data.frame(data)) {
    changes$data <- data
    data <- object$data
  }
  is_table <- names(changes) %in% names(model) | vapply(changes, function(change) is.vector(change, "list"), TRUE)
  options <- changed_model(as.list(object$options), changes[!is_table])
  do.call(fit_model, c(list(changed_model(model, changes[is_table]), data), options))
}

cells_of <- function(object, newdata, ...) table_of(object, "people", list(...), newdata, flag = "residuals")

fitted.choicead_fit <- function(object, ...) cells_of(object, NULL, ...)$probability

residuals.choicead_fit <- function(object, ...) cells_of(object, NULL, ...)$residual

augment.choicead_fit <- function(x, newdata = NULL, ...) {
  cells <- cells_of(x, newdata, ...)
  data <- if (is.null(newdata)) x$data else newdata
  rows <- if (is.data.frame(data)) data[cells$row, , drop = FALSE] else cells[c("row", "person", "situation")]
  rows[c(".alternative", ".fitted", ".resid")] <- cells[c("alternative", "probability", "residual")]
  rows
}

simulate.choicead_fit <- function(object, nsim = 1, seed = NULL, newdata = NULL, ...) {
  first <- if (is.null(seed)) sample.int(1e8, 1) else seed
  samples <- lapply(seq_len(nsim), function(index) {
    cbind(table_of(object, "simulate", list(seed = first + index - 1, ...), newdata), .sim = index)
  })
  do.call(rbind, samples)
}

# The generics are those of the package posterior.
# nolint start: object_name_linter.
as_draws_df.choicead_fit <- function(x, ...) posterior::as_draws_df(posterior_draws(x), ...)

as_draws.choicead_fit <- as_draws_df.choicead_fit
# nolint end
