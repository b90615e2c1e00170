# Figures. Each is drawn from one data frame, which plot_data gives.

utils::globalVariables(".data")

figures <- c("estimates", "tastes", "money", "pairs", "importance", "classes", "shares")

# Enough for a smooth histogram.
figure_draws <- 4000

stacked <- function(draws) {
  data.frame(name = factor(rep(names(draws), each = nrow(draws)), names(draws)), value = unlist(draws, FALSE, FALSE))
}

varying <- function(draws, least, what) {
  draws <- Filter(function(values) length(unique(values)) > 1, draws)
  if (length(draws) < least) fail(sprintf("the figure: it needs %d or more %s that vary.", least, what), "Model")
  draws
}

pairs_of <- function(draws) {
  pair <- function(two) data.frame(pair = paste(two[2], "against", two[1]), x = draws[[two[1]]], y = draws[[two[2]]])
  do.call(rbind, utils::combn(names(draws), 2, pair, simplify = FALSE))
}

plot_data <- function(object, type = "estimates", ...) {
  if (inherits(object, "choicead_market")) {
    curves <- attr(object, "curves")
    return(if (nrow(curves) > 0) curves else fail("the figure: it needs market(..., curves = TRUE).", "Model"))
  }
  if (!type %in% figures) fail(sprintf("type: there is no '%s'. There are: %s.", type, toString(figures)), "Model")
  draws <- function(count = figure_draws, ...) draw_tastes(object, count, ...)
  switch(type,
    estimates = {
      chkDots(...)
      object$table[c("name", "estimate", "lower", "upper")]
    },
    tastes = stacked(varying(draws(...), 1, "tastes")),
    money = {
      all <- draws(...)
      values <- varying(all[startsWith(names(all), "wtp:")], 1, "values in money, for which give price,")
      stacked(stats::setNames(values, sub("^wtp:", "", names(values))))
    },
    pairs = pairs_of(varying(draws(...), 2, "tastes")),
    importance = as.data.frame(importance(object, ...)),
    classes = as.data.frame(class_profile(object, ...)),
    shares = attr(people(object, ...), "shares")
  )
}

with_intervals <- function(data, rows, label) {
  data[[rows]] <- factor(data[[rows]], rev(unique(data[[rows]])))
  ggplot2::ggplot(data, ggplot2::aes(.data$estimate, .data[[rows]])) +
    ggplot2::geom_linerange(ggplot2::aes(xmin = .data$lower, xmax = .data$upper), na.rm = TRUE) +
    ggplot2::geom_point(na.rm = TRUE) +
    ggplot2::labs(x = paste(label, "with its 95% interval"), y = NULL)
}

# A ratio's far tails would leave all else in one bar.
histograms <- function(data, label) {
  rank <- stats::ave(data$value, data$name, FUN = function(values) rank(values) / length(values))
  ggplot2::ggplot(data[rank > 0.01 & rank <= 0.99, ], ggplot2::aes(.data$value)) +
    ggplot2::geom_histogram(bins = 40, fill = "grey45") +
    ggplot2::facet_wrap("name", scales = "free") +
    ggplot2::labs(x = paste0(label, ", for the middle 98% of people"), y = "Draws")
}

# The generic is that of the package ggplot2.
# nolint start: object_name_linter.
autoplot.choicead_fit <- function(object, type = "estimates", ...) {
  need_ggplot2()
  data <- plot_data(object, type, ...)
  zero <- ggplot2::geom_vline(xintercept = 0, colour = "grey60")
  switch(type,
    estimates = with_intervals(data, "name", "Estimate") + zero,
    tastes = histograms(data, "Coefficient"),
    money = histograms(data, "Value in money"),
    pairs = ggplot2::ggplot(data, ggplot2::aes(.data$x, .data$y)) +
      ggplot2::geom_point(alpha = 0.15, size = 0.6) +
      ggplot2::facet_wrap("pair", scales = "free") +
      ggplot2::labs(x = NULL, y = NULL),
    importance = with_intervals(data[order(-data$estimate), ], "name", "Importance") + zero,
    classes = with_intervals(data, "class", "Mean in the class") +
      ggplot2::facet_wrap("name", scales = "free_x") +
      ggplot2::labs(y = "Class"),
    shares = ggplot2::ggplot(data, ggplot2::aes(.data$predicted, .data$observed, label = .data$name)) +
      ggplot2::geom_abline(colour = "grey60") +
      ggplot2::geom_point() +
      ggplot2::geom_text(hjust = -0.4, check_overlap = TRUE) +
      ggplot2::expand_limits(x = c(0, 1.15 * max(data$predicted)), y = 0) +
      ggplot2::labs(x = "Predicted share", y = "Observed share")
  )
}

autoplot.choicead_market <- function(object, ...) {
  need_ggplot2()
  chkDots(...)
  ggplot2::ggplot(plot_data(object), ggplot2::aes(.data$price, .data$estimate, fill = .data$product)) +
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), alpha = 0.2, na.rm = TRUE) +
    ggplot2::geom_line(ggplot2::aes(colour = .data$product)) +
    ggplot2::labs(x = "Own price", y = "Share with its 95% interval", fill = NULL, colour = NULL)
}
# nolint end

plot.choicead_fit <- function(x, type = "estimates", ...) drawn(autoplot.choicead_fit(x, type, ...))

plot.choicead_market <- function(x, ...) drawn(autoplot.choicead_market(x, ...))

drawn <- function(figure) {
  print(figure)
  invisible(figure)
}

need_ggplot2 <- function() {
  if (!requireNamespace("ggplot2", quietly = TRUE)) {
    fail("the figure: it needs the package ggplot2. Install that, or draw plot_data(...) yourself.", "Platform")
  }
}
