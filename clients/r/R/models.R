# What is done with a model and data. Further named arguments are the flags of the tool's command.

inputs <- function(model, data, folder) c(model_file(model, folder), data_flags(data, folder))

# Runs a command on a model. The function gets the JSON, and the path of what the command wrote under the name "out".
with_model <- function(command, model, data, options, make, out = NULL) {
  in_folder(function(folder) {
    path <- if (!is.null(out)) file.path(folder, out)
    if (command %in% c("shapes", "trial", "search", "classes", "pooling")) options <- with_checkpoint(options, folder)
    present(command, inputs(model, data, folder), c(options, out = path), function(answer) make(answer, path))
  })
}

fit_model <- function(model, data = NULL, start = NULL, ...) {
  if (is.list(model) && is.data.frame(model[["data"]][["file"]])) {
    if (is.null(data)) data <- model$data$file
    model$data$file <- NULL
  }
  in_folder(function(folder) {
    saved <- file.path(folder, "result.json")
    run_json("fit", inputs(model, data, folder), with_checkpoint(list(start = start, out = saved, ...), folder))
    new_fit(read_text(saved), data, model, list(...))
  })
}

# The generic is that of the package generics, which dispatches on the first argument whatever its name.
fit.list <- function(object, ...) if (missing(object)) fit_model(...) else fit_model(object, ...)

fit.character <- fit.list

fit.data.frame <- fit.list

fit.NULL <- fit.list

fit.choicead_fit <- fit.list

shapes <- function(model, data, coefficient, ...) {
  with_model("shapes", model, data, list(coefficient = coefficient, ...), function(answer, ...) frame_of(answer$shapes))
}

search_models <- function(model, data = NULL, ...) {
  with_model("search", model, data, list(...), function(answer, ...) frame_of(answer$specifications))
}

search_classes <- function(model, data = NULL, most = NULL, ...) {
  with_model("classes", model, data, list(most = most, ...), out = "best.json", function(answer, path) {
    table <- findings(frame_of(answer$fits), profile = nested_frame(answer$profile$classes, "profile", "class"))
    structure(table, best = new_fit(read_text(path), data, model))
  })
}

pooling <- function(model, data = NULL, by, ...) {
  with_model("pooling", model, data, list(by = by, ...), function(answer, ...) frame_of(answer$tests))
}

simulate_choices <- function(model, data = NULL, at = NULL, ...) {
  with_model("simulate", model, data, list(at = at, ...), out = "out.table.json", function(answer, path) {
    read_table(path)
  })
}

trial <- function(model, data = NULL, ...) {
  with_model("trial", model, data, list(...), function(answer, ...) {
    rows <- function(sample) {
      estimates <- if (length(sample$estimates) > 0) sample$estimates else list(NULL)
      lapply(estimates, function(estimate) c(sample[c("people", "seed", "failure")], estimate))
    }
    structure(frame_of(answer$parameters), samples = frame_of(do.call(c, lapply(answer$samples, rows))))
  })
}

find_design <- function(model, ...) {
  with_model("design", model, NULL, list(...), out = "design.table.json", function(answer, path) {
    parameters <- frame_of(answer$parameters)
    findings(read_table(path), d_error = answer$dError, a_error = answer$aError, parameters = parameters)
  })
}

judge_design <- function(model, design, ...) find_design(model, evaluate = design, ...)

study <- function(path, ...) {
  in_folder(function(folder) {
    present("study", full_path(path), with_checkpoint(list(...), folder), function(answer) {
      findings(frame_of(answer$estimators), tests = frame_of(answer$tests))
    })
  })
}

init_model <- function(data, ...) {
  in_folder(function(folder) {
    answer <- run_json("init", table_path(data, folder, "data"), list(...))
    message(paste(unlist(answer$findings), collapse = "\n"))
    model <- model_of(write_text(answer$model, file.path(folder, "model.toml")))
    if (is.data.frame(data)) model$data$file <- NULL
    if (is.data.frame(list(...)$design)) model$data$design <- list(...)$design
    model
  })
}

# The model in a model file or a saved result, as a list.
model_of <- function(path) {
  simplified <- function(value) {
    is_vector <- is.list(value) && is.null(names(value)) && length(unique(lapply(value, mode))) == 1
    if (is_vector && !is.list(value[[1]])) unlist(value) else if (is.list(value)) lapply(value, simplified) else value
  }
  simplified(run_json("show", path, list(model = TRUE))$model)
}
