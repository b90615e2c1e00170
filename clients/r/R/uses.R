# What a fit is put to. Further named arguments are the flags of the tool's command.

# Runs a command on a fit, with its own data unless others are given.
with_fit <- function(object, command, options, make, data = NULL) {
  if (is.null(data)) data <- if (is.null(options[["data"]])) object$data else options[["data"]]
  options[["data"]] <- NULL
  in_folder(function(folder) {
    arguments <- c(result_file(object, folder), data_flags(data, folder))
    present(command, arguments, options, make, known_warnings(object))
  })
}

# The table that a command writes to a file.
table_of <- function(object, command, options, data = NULL, flag = "out", make = function(table, answer) table) {
  if (!is.null(options[[flag]]) || !is.null(options[["format"]])) {
    fail(sprintf("%s, format: this function gives a data frame. Write or print that.", flag), "Model")
  }
  in_folder(function(folder) {
    options[[flag]] <- file.path(folder, "out.table.json")
    with_fit(object, command, options, function(answer) make(read_table(options[[flag]]), answer), data)
  })
}

shares_of <- function(answer) {
  table <- frame_of(answer$shareIntervals)
  if (length(answer$shareChanges) > 0) {
    changes <- frame_of(answer$shareChanges)[-1]
    table[paste0("change_", names(changes))] <- changes
  }
  structure(table, json = answer)
}

predict.choicead_fit <- function(object, newdata = NULL, given = NULL, intervals = "none", ...) {
  if (intervals != "none") {
    warn("intervals: a single probability has none. Those of the shares are in attr(, \"shares\"), and in shares().")
  }
  options <- list(given = given, intervals = intervals, ...)
  table_of(object, "predict", options, newdata, make = function(table, answer) {
    if (intervals == "none") table else structure(table, shares = shares_of(answer))
  })
}

shares <- function(object, newdata = NULL, given = NULL, ...) {
  with_fit(object, "predict", list(given = given, ...), shares_of, newdata)
}

scenarios <- function(object, changes, newdata = NULL, ...) {
  if (is.null(names(changes))) fail("the scenarios: they have no names. Write c(dear = 'price = price * 2').", "Model")
  named <- paste0(names(changes), ": ", vapply(changes, paste, "", collapse = "; "))
  with_fit(object, "scenarios", list(scenario = named, ...), data = newdata, function(answer) {
    valued <- Filter(function(each) !is.null(each$consumerSurplusChange$estimate), answer$scenarios)
    surplus <- lapply(valued, function(each) c(list(scenario = each$name), each$consumerSurplusChange[-1]))
    findings(nested_frame(answer$scenarios, "shares", "scenario"), consumer_surplus_change = frame_of(surplus))
  })
}

wtp <- function(object, price, ..., by = NULL, against = NULL, each_person = FALSE) {
  options <- list(price = price, by = by, against = against, ...)
  if (is.list(against) && is.null(options$against_data)) options$against_data <- against$data
  if (each_person) {
    return(table_of(object, "wtp", options))
  }
  with_fit(object, "wtp", options, function(answer) {
    if (!is.null(by)) {
      groups <- nested_frame(answer$groups, "wtp", "group")
      findings(groups, differences = frame_of(answer$differences), tests = frame_of(answer$tests))
    } else {
      frame_of(if (is.null(against)) answer$wtp else answer$differences)
    }
  })
}

derive <- function(object, expressions, ...) {
  with_fit(object, "derive", list(expression = expressions, ...), function(answer) frame_of(answer$derived))
}

importance <- function(object, attributes = NULL, ...) {
  with_fit(object, "importance", list(attribute = attributes, ...), function(answer) {
    findings(frame_of(answer$importance), classes = nested_frame(answer$classes, "importance", "class"))
  })
}

class_profile <- function(object, traits = NULL, ...) {
  with_fit(object, "classes", list(traits = traits, ...), function(answer) {
    with_share <- function(each) list(name = each$name, rows = c(list(replace(each$share, 1, "share")), each$profile))
    findings(nested_frame(lapply(answer$classes, with_share), "rows", "class"), entropy = answer$entropy)
  })
}

people <- function(object, newdata = NULL, ...) {
  table_of(object, "people", list(...), newdata, make = function(table, answer) {
    structure(table, mean_root_likelihood = answer$meanRootLikelihood, shares = frame_of(answer$shares))
  })
}

elasticities <- function(object, variables = NULL, newdata = NULL, ...) {
  options <- list(variables = variables, ...)
  with_fit(object, "elasticities", options, function(answer) frame_of(answer$elasticities), newdata)
}

conditionals <- function(object, newdata = NULL, ...) table_of(object, "conditionals", list(...), newdata)

draw_tastes <- function(object, count = NULL, ...) table_of(object, "draw", list(count = count, ...))

posterior_draws <- function(object) table_of(object, "draw", list(posterior = TRUE))

check_shape <- function(object, ...) with_fit(object, "shapes", list(...), function(answer) frame_of(answer$gaps))

tests <- function(object, ...) with_fit(object, "test", list(...), function(answer) frame_of(answer$tests))

report <- function(object, path, ...) {
  invisible(with_fit(object, "report", list(out = full_path(path), ...), function(answer) answer$file))
}

market <- function(object, products, price, ...) {
  with_fit(object, "market", list(products = products, price = price, ...), function(answer) {
    quantities <- function(product) {
      parts <- Filter(function(part) !is.null(part$estimate), product[-1])
      c(product["name"], lapply(parts, `[`, -1))
    }
    segments <- lapply(answer$segments, function(each) list(name = each$name, rows = lapply(each$products, quantities)))
    one <- function(record) if (!is.null(record)) frame_of(list(record))
    table <- findings(
      frame_of(lapply(answer$products, quantities)),
      diversion = nested_frame(answer$products, "diversion", "from"), owners = frame_of(answer$owners),
      segments = nested_frame(segments, "rows", "segment"), consumer_surplus_change = one(answer$consumerSurplusChange),
      worth = one(answer$worth), search = search_of(answer$search), kind = "choicead_market"
    )
    structure(table, curves = nested_frame(answer$products, "curve", "product"), json = answer)
  })
}

search_of <- function(search) if (!is.null(search)) frame_of(search$levels)
