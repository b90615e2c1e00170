# The tool's JSON as data frames.

# One record of the tool's JSON as plain values. Its warnings become one text, and its other lists are left out.
flat <- function(record, prefix = "") {
  parts <- Map(function(key, value) {
    name <- paste0(prefix, snake(key))
    if (key == "choices") {
      value
    } else if (key == "quantiles" && all(vapply(value, is.list, TRUE))) {
      stats::setNames(lapply(value, `[[`, "estimate"), vapply(value, `[[`, "", "name"))
    } else if (key == "warnings") {
      list(warnings = paste(unlist(value), collapse = " "))
    } else if (!is.list(value)) {
      stats::setNames(list(value), name)
    } else if (!is.null(names(value))) {
      flat(value, paste0(name, "_"))
    }
  }, names(record), record)
  do.call(c, unname(parts))
}

frame_of <- function(records) {
  rows <- lapply(records, flat)
  column <- function(name) {
    values <- unlist(lapply(rows, function(row) if (is.null(row[[name]])) NA else row[[name]]))
    if (all(is.na(values))) as.double(values) else values
  }
  list2DF(sapply(unique(unlist(lapply(rows, names))), column, simplify = FALSE))
}

# The records under a key of each group, as one data frame whose first column names the group.
nested_frame <- function(groups, key, column) {
  labelled <- function(group) lapply(group[[key]], function(record) c(stats::setNames(group["name"], column), record))
  frame_of(do.call(c, lapply(groups, labelled)))
}

# A data frame that prints its further tables and figures too. They are its attributes.
findings <- function(frame, ..., kind = NULL) {
  more <- Filter(function(part) NROW(part) > 0, list(...))
  attributes(frame) <- c(attributes(frame), more, list(parts = names(more)))
  class(frame) <- c(kind, "choicead_findings", "data.frame")
  frame
}

print.choicead_findings <- function(x, ...) {
  print.data.frame(x, ...)
  for (name in attr(x, "parts")) {
    part <- attr(x, name)
    cat("\n", gsub("_", " ", name), ":", if (is.data.frame(part) || is.object(part)) "\n" else " ", sep = "")
    if (is.object(part)) print(part, ...) else cat(format(part), "\n")
  }
  invisible(x)
}

# What the tool printed, in the format that was asked for.
as_text <- function(text) structure(text, class = "choicead_text")

print.choicead_text <- function(x, ...) {
  cat(x)
  invisible(x)
}
