# Finds the tool and runs it. Arguments go to it as a vector, so no shell ever sees them.

# An error whose class names its kind, such as choicead_model_error.
fail <- function(message, kind = NULL, ...) {
  class <- if (!is.null(kind)) paste0("choicead_", snake(sub("Exception$", "", kind)), "_error")
  stop(errorCondition(message, ..., class = c(class, "choicead_error")))
}

warn <- function(message) warning(warningCondition(message, class = "choicead_warning"))

find_tool <- function() {
  named <- Sys.getenv("CHOICEAD_TOOL")
  home <- Sys.getenv("USERPROFILE", Sys.getenv("HOME"))
  found <- Sys.which(if (nzchar(named)) named else c("choicead", file.path(home, ".dotnet", "tools", "choicead")))
  if (nzchar(named) && file.exists(named)) found <- named
  if (!any(nzchar(found))) {
    cause <- if (nzchar(named)) {
      sprintf("CHOICEAD_TOOL names '%s', which is no program.", named)
    } else {
      "The choicead tool is not on the path."
    }
    fail(paste(
      cause, "Unpack the tool's archive for your platform, or install it with 'dotnet tool install' as ChoiceAD's",
      "README shows. Then put its folder on the path, or set CHOICEAD_TOOL to the program."
    ), "Platform")
  }
  unname(found[nzchar(found)][1])
}

# Named arguments as flags: max_draws = 9 is --max-draws 9, a vector repeats its flag, and one with names assigns.
# A data frame or a fit goes through a file in the folder.
flags <- function(options, folder) {
  if (length(options) > 0 && (is.null(names(options)) || !all(nzchar(names(options))))) {
    fail("the options: one has no name. Name each, as in draws = 500.", "Model")
  }
  word <- function(item) paste(if (is.numeric(item)) exact(item) else as.character(item), collapse = ", ")
  words <- Map(function(name, value) {
    flag <- paste0("--", gsub("_", "-", name))
    if (is.data.frame(value)) {
      c(flag, table_path(value, folder, name))
    } else if (inherits(value, "choicead_fit")) {
      c(flag, result_file(value, folder, name))
    } else if (is.logical(value) || length(value) == 0) {
      if (isTRUE(value)) flag
    } else {
      items <- vapply(value, word, "")
      as.vector(rbind(flag, if (is.null(names(value))) items else paste(names(value), "=", items)))
    }
  }, names(options), options)
  unlist(words, use.names = FALSE)
}

# What a command prints. Its error is raised, and its warnings become R's, but for those that are already known.
run_tool <- function(command, arguments, options = list(), known = NULL) {
  shows <- if (is.null(options[["progress"]])) interactive() else options[["progress"]]
  options[["progress"]] <- NULL
  ending <- in_folder(function(folder) {
    line <- enc2utf8(c(command, arguments, flags(options, folder), "--messages", "json"))
    ask_worker(line, file.path(folder, "output"), shows)
  })
  is_json <- startsWith(ending$said, "{")
  for (message in lapply(ending$said[is_json], jsonlite::parse_json)) {
    if (!is.null(message$error)) {
      fail(message$error, message$kind, place = message$place, cause = message$cause, remedy = message$remedy)
    }
    if (!message$warning %in% known) warn(message$warning)
  }

  # A fit with no maximum, and a score that disagrees, end with a code and still have an answer.
  if (ending$code != 0 && !nzchar(ending$printed)) {
    fail(paste(c(ending$said[!is_json], sprintf("The tool ended with code %d.", ending$code)), collapse = "\n"))
  }
  ending$printed
}

run_json <- function(command, arguments, options = list(), known = NULL) {
  if (!is.null(options[["format"]])) {
    fail("format: this function gives no printed table. Leave it out, or print a fit with summary.", "Model")
  }
  jsonlite::parse_json(run_tool(command, c(arguments, "--json"), options, known))
}

# A command's answer, as a function makes it of the JSON; or, with the option format, as the tool's own text.
present <- function(command, arguments, options, make, known = NULL) {
  if (is.null(options[["format"]])) {
    answer <- run_json(command, arguments, options, known)
    make(answer)
  } else {
    as_text(run_tool(command, arguments, options, known))
  }
}

# Calls a function with a folder that is removed afterwards.
in_folder <- function(work) {
  folder <- tempfile("choicead-")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  work(folder)
}

# The tool would otherwise leave a checkpoint behind, named after a folder that is gone, whenever it is interrupted.
with_checkpoint <- function(options, folder) {
  if (is.null(options[["checkpoint"]])) options[["checkpoint"]] <- file.path(folder, "checkpoint")
  options
}
