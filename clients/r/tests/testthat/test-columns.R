# Each type of column that R has arrives right, or is refused by name when a model uses it.
skip_if_not(nzchar(Sys.getenv("CHOICEAD_TOOL")), "CHOICEAD_TOOL names no tool")
model <- list(data = list(situation = "s", alternative = "a", choice = "y"), utility = list(generic = "x"))

frame_with <- function(cells) {
  frame <- data.frame(s = 1, a = 1:3, y = c(1, 0, 0), x = 0:2)
  frame$c <- cells
  frame
}

back <- function(cells) simulate_choices(model, frame_with(cells), c(x = 1))$c

test_that("columns come back as they were meant", {
  expect_identical(back(c(TRUE, NA, FALSE)), c(1, NA, 0))
  expect_identical(back(c(NaN, Inf, -Inf)), c(NA, Inf, -Inf))
  expect_identical(back(c("NA", NA, "007")), c("NA", NA, "007"))
  expect_identical(back(factor(c(1, NA, 2), 3:1)), factor(c(1, NA, 2), 3:1))
  expect_identical(back(scale(1:3)), c(-1, 0, 1))
  expect_identical(back(I(c(1, 2, 3))), c(1, 2, 3))
  expect_identical(back(as.difftime(c(0.5, NA, 2), units = "hours")), c(30, NA, 120))
  expect_identical(back(as.Date("2020-01-02") + c(0, NA, 1)), c("2020-01-02", NA, "2020-01-03"))
  expect_identical(back(.POSIXct(c(1.001, 1.002, NA), "UTC")), c(paste0("1970-01-01 00:00:01.00", 1:2), NA))
})

test_that("SPSS's declared missing values need no package", {
  classes <- c("haven_labelled_spss", "haven_labelled")
  expect_identical(back(structure(c(1, 9, -3), na_values = 9, na_range = c(-5, -1), class = classes)), c(1, NA, NA))
})

test_that("64-bit integers keep every digit", {
  skip_if_not_installed("bit64")
  long <- c("-9007199254740993", "9223372036854775807", "-4294967296000000000")
  expect_identical(back(bit64::as.integer64(long)), long)
  expect_identical(back(bit64::as.integer64(c(-65536, NA, 3e9))), c(-65536, NA, 3e9))
})

test_that("a column with no meaning matters only if it is used", {
  for (cells in list(list(1, 2, 3), diag(3), c(1i, 2, 3), as.raw(1:3))) {
    expect_length(back(cells), 3)
    used <- modifyList(model, list(utility = list(generic = "c")))
    expect_error(fit(used, frame_with(cells)), "column 'c': its type", class = "choicead_input_error")
  }
})
