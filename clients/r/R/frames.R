# Data frames as the tool's tables in JSON, and back. Columns are told by their attributes, and not by their methods,
# since a frame that readRDS gave may lack the package that has those.

json_array <- function(items) paste0("[", paste(items, collapse = ","), "]")

json_texts <- function(items) jsonlite::toJSON(enc2utf8(as.character(items)), na = "null")

json_numbers <- function(values) {
  numbers <- exact(values)
  numbers[is.infinite(values)] <- sprintf('"%s"', numbers[is.infinite(values)])
  json_array(replace(numbers, is.na(values), "null"))
}

# The digits of bit64's integers, which lie in the bits of doubles.
digits_of_integer64 <- function(cells) {
  bytes <- writeBin(as.vector(unclass(cells)), raw(), endian = "little")
  limbs <- matrix(readBin(bytes, "integer", length(bytes) / 2, size = 2, signed = FALSE, endian = "little"), 4)
  is_missing <- colSums(limbs != c(0, 0, 0, 32768)) == 0
  is_negative <- limbs[4, ] >= 32768
  limbs[, is_negative] <- 65535 - limbs[, is_negative] + c(1, 0, 0, 0)

  # Long division by a billion, each of whose steps a double holds exactly.
  billions <- 0
  rest <- 0
  for (place in 4:1) {
    rest <- rest * 65536 + limbs[place, ]
    billions <- billions * 65536 + rest %/% 1e9
    rest <- rest %% 1e9
  }
  digits <- ifelse(billions > 0, sprintf("%.0f%09.0f", billions, rest), sprintf("%.0f", rest))
  replace(paste0(ifelse(is_negative, "-", ""), digits), is_missing, NA)
}

# A labelled column from haven is its codes, less those that SPSS declares to be missing.
codes_of_labelled <- function(cells) {
  codes <- as.vector(unclass(cells))
  range <- attr(cells, "na_range")
  is_declared <- codes %in% attr(cells, "na_values")
  if (!is.null(range)) is_declared <- is_declared | (!is.na(codes) & codes >= range[1] & codes <= range[2])
  replace(codes, is_declared, NA)
}

# Instants in UTC, with the parts of a second that they have.
labels_of_times <- function(cells) {
  microseconds <- round(as.double(as.POSIXct(cells)) * 1e6)
  whole <- format(.POSIXct(microseconds %/% 1e6, "UTC"), "%Y-%m-%d %H:%M:%S")
  fraction <- sub("[.]?0*$", "", sprintf(".%06.0f", microseconds %% 1e6))
  replace(paste0(sub(" 00:00:00$", "", whole), fraction), is.na(microseconds), NA)
}

plain_cells <- function(cells) {
  if (is.matrix(cells) && ncol(cells) == 1) {
    drop(cells)
  } else if (inherits(cells, "haven_labelled")) {
    codes_of_labelled(cells)
  } else if (inherits(cells, "POSIXt")) {
    labels_of_times(cells)
  } else if (inherits(cells, "integer64")) {
    # An id may have more digits than a number holds.
    digits <- digits_of_integer64(cells)
    if (all(abs(as.double(digits)) < 2^53, na.rm = TRUE)) as.double(digits) else digits
  } else {
    cells
  }
}

json_cells <- function(cells) {
  minutes_in <- c(secs = 1 / 60, mins = 1, hours = 60, days = 1440, weeks = 10080)
  if (length(dim(cells)) > 1 || !typeof(cells) %in% c("logical", "integer", "double", "character")) {
    kind <- if (length(dim(cells)) > 1) "a matrix or table of several columns" else typeof(cells)
    sprintf('"unreadable":%s,"rows":%d', quoted(kind), NROW(cells))
  } else if (is.factor(cells)) {
    codes <- ifelse(is.na(as.character(cells)), "null", as.integer(cells) - 1L)
    sprintf('"levels":%s,"codes":%s', json_texts(levels(cells)), json_array(codes))
  } else if (inherits(cells, "difftime")) {
    sprintf('"minutes":%s', json_numbers(as.vector(unclass(cells)) * minutes_in[[attr(cells, "units")]]))
  } else if (is.numeric(cells) || is.logical(cells)) {
    sprintf('"numbers":%s', json_numbers(as.vector(unclass(cells))))
  } else {
    sprintf('"text":%s', json_texts(cells))
  }
}

# The last frame is remembered, since a fit passes its data with every call.
last_frame <- new.env()

json_table <- function(data) {
  if (!identical(data, last_frame$data, num.eq = FALSE, single.NA = FALSE)) {
    column <- function(name, cells) paste0('{"name":', quoted(name), ",", json_cells(plain_cells(cells)), "}")
    columns <- unlist(Map(column, names(data), as.list(data)))
    last_frame$text <- paste0('{"columns":', json_array(columns), ',"source":"the data frame"}')
    last_frame$data <- data
  }
  last_frame$text
}

# The path of a table, written first if it is a data frame.
table_path <- function(data, folder, name) {
  if (is.character(data)) {
    return(full_path(data))
  }
  if (!is.data.frame(data)) {
    fail(sprintf("%s: this is no data frame or path. Convert it with as.data.frame.", name), "Input")
  }
  write_text(json_table(data), file.path(folder, paste0(name, ".table.json")))
}

# The arguments that give the tool these data; none for the model file's own.
data_flags <- function(data, folder, name = "data") {
  if (!is.null(data)) c(paste0("--", name), table_path(data, folder, name))
}

read_table <- function(path) {
  columns <- jsonlite::parse_json(read_text(path))$columns
  values <- function(cells) unlist(lapply(cells, function(cell) if (is.null(cell)) NA else cell))
  cells <- lapply(columns, function(column) {
    if (!is.null(column$levels)) {
      factor(values(column$codes) + 1, seq_along(column$levels), unlist(column$levels))
    } else if (is.null(column$text)) {
      as.double(values(column$numbers))
    } else {
      as.character(values(column$text))
    }
  })
  list2DF(stats::setNames(cells, vapply(columns, `[[`, "", "name")))
}
