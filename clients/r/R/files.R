# Models as the files that the tool reads.

# Seventeen digits give the same number back.
exact <- function(values) sprintf("%.17g", as.double(values))

snake <- function(names) tolower(gsub("([a-z])([A-Z])", "\\1_\\2", names))

quoted <- function(text) as.character(jsonlite::toJSON(enc2utf8(text), auto_unbox = TRUE))

full_path <- function(path) file.path(normalizePath(dirname(path), "/", mustWork = FALSE), basename(path))

write_text <- function(text, path) {
  writeBin(charToRaw(enc2utf8(paste(text, collapse = "\n"))), path)
  path
}

read_text <- function(path) {
  text <- rawToChar(readBin(path, "raw", file.size(path)))
  Encoding(text) <- "UTF-8"
  text
}

toml <- function(value) {
  if (!is.null(names(value))) {
    return(paste0("{ ", paste(toml_entries(value), collapse = ", "), " }"))
  }
  if (is.list(value) || length(value) != 1) {
    return(paste0("[", paste(vapply(value, toml, ""), collapse = ", "), "]"))
  }
  if (!is.atomic(value) || is.na(value)) {
    fail("the model: it holds NA or a function. Give text, numbers, TRUE or FALSE, vectors and lists.", "Model")
  }
  if (is.logical(value)) tolower(value) else if (is.numeric(value)) tolower(exact(value)) else quoted(paste(value))
}

toml_entries <- function(entries) {
  entries <- Filter(Negate(is.null), as.list(entries))
  if (length(entries) > 0) paste(vapply(names(entries), quoted, ""), "=", vapply(entries, toml, ""))
}

# The keys that name a file, and so take a data frame too.
file_keys <- list(data = c("file", "design"), estimate = "draws_file", experiment = "candidates")

# The path of a model file, written first if the model is a list with the same tables and keys.
model_file <- function(model, folder) {
  if (is.character(model) && length(model) == 1) {
    return(full_path(model))
  }
  is_table <- function(entries) length(entries) == 0 || !is.null(names(entries))
  if (!is.list(model) || !is_table(model) || !all(vapply(model, is_table, TRUE))) {
    fail("the model: it is no path or list of tables. Write list(data = list(...), utility = list(...)).", "Model")
  }
  lines <- Map(function(name, entries) {
    entries <- as.list(entries)
    for (key in intersect(names(entries), file_keys[[name]])) {
      if (!is.null(entries[[key]])) entries[[key]] <- table_path(entries[[key]], folder, key)
    }
    c(sprintf("[%s]", quoted(name)), toml_entries(entries))
  }, names(model), model)
  write_text(unlist(lines), file.path(folder, "model.toml"))
}

# A model with some of its tables and keys replaced. NULL removes one.
changed_model <- function(model, changes) {
  is_table <- function(value) is.list(value) && !is.data.frame(value) && !is.null(names(value))
  for (name in names(changes)) {
    change <- changes[[name]]
    model[[name]] <- if (is_table(change) && is_table(model[[name]])) changed_model(model[[name]], change) else change
  }
  model
}
