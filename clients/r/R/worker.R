# One process of the tool serves all calls, so that libtorch is loaded once. It ends when its input closes, as that does
# however R ends. Workers are kept by process id, since a fork must neither use nor end its parent's.
workers <- new.env()

current_worker <- function() {
  id <- as.character(Sys.getpid())
  tool <- find_tool()
  if (!identical(workers[[id]]$tool, tool) || !workers[[id]]$process$is_alive()) {
    end_worker()
    process <- processx::process$new(tool, "serve", stdin = "|", stderr = "|", encoding = "UTF-8")
    workers[[id]] <- list(tool = tool, process = process)
  }
  workers[[id]]$process
}

end_worker <- function() {
  id <- as.character(Sys.getpid())
  if (!is.null(workers[[id]])) workers[[id]]$process$kill()
  workers[[id]] <- NULL
}

.onUnload <- function(libpath) end_worker() # nolint: object_name_linter.

# Runs one command line, and gives its exit code, what it printed, and its messages.
ask_worker <- function(line, output, shows) {
  process <- current_worker()

  # An interrupt leaves through here. A process also cannot let go of an assembly, which its user may build again.
  is_reusable <- FALSE
  on.exit(if (!is_reusable) end_worker())
  request <- list(arguments = I(line), folder = enc2utf8(getwd()), output = enc2utf8(output))
  unsent <- charToRaw(paste0(jsonlite::toJSON(request, auto_unbox = TRUE), "\n"))
  while (length(unsent) > 0) unsent <- process$write_input(unsent)
  said <- follow(process, shows)
  is_last <- grepl('^\\{ *"done"', said)
  is_reusable <- any(is_last) && !"--assembly" %in% line
  code <- if (any(is_last)) jsonlite::parse_json(said[is_last])$done else process$wait()$get_exit_status()
  list(code = code, printed = if (file.exists(output)) read_text(output) else "", said = said[!is_last])
}

# Shows the progress until the command ends, and gives its other messages.
follow <- function(process, shows) {
  said <- character()
  width <- 0
  while (process$is_incomplete_error() && !any(grepl('^\\{ *"done"', said))) {
    process$poll_io(200)
    lines <- process$read_error_lines()
    is_progress <- grepl('^\\{ *"progress"', lines)
    said <- c(said, lines[!is_progress])
    if (shows && any(is_progress)) {
      text <- jsonlite::parse_json(lines[max(which(is_progress))])$progress
      message("\r", formatC(text, width = -width), appendLF = FALSE)
      width <- nchar(text)
    }
  }
  if (width > 0) message("\r", strrep(" ", width), "\r", appendLF = FALSE)
  said
}
