# Every command of the tool has its function, and R's usual functions work on a fit.
examples <- "../../../../examples"
skip_if_not(dir.exists(examples), "the repository's examples are absent")
design <- read.csv(file.path(examples, "data/coffee-design.csv"))
answers <- head(read.csv(file.path(examples, "data/coffee-answers.csv")), 90)
trips <- read.csv(file.path(examples, "data/travel-mode.csv"))
planned <- file.path(examples, "models/coffee-experiment.toml")
layout <- list(
  tasks = "choice = choice_{task}", design = design, join = c("version = block", "task"),
  person = "respondent", alternative = "alternative", choice = "choice"
)
model <- list(data = layout, utility = list(generic = c("organic", "fair_trade", "price")))
shelf <- data.frame(name = c("a", "b"), organic = 0:1, fair_trade = 0, price = c(5, 7), cost = 3)
logit <- suppressWarnings(fit(model, answers))
random <- list(organic = list(distribution = "normal", mean = "student"), fair_trade = "normal")
mixed <- suppressWarnings(update(logit, random = random))
value <- unname(-coef(logit)["organic"] / coef(logit)["price"])

# For each command, a call and something that must hold of its answer.
calls <- alist(
  fit = expect_gt(logLik(mixed), logLik(logit)),
  test = expect_equal(tests(logit, only = "mixing")$df, 3),
  predict = expect_equal(sum(predict(logit)$probability), 900),
  wtp = {
    expect_equal(wtp(logit, "price", data = head(answers, 9))$estimate[1], value)
    expect_equal(nrow(attr(wtp(mixed, "price", by = "student"), "differences")), 1)
    expect_equal(nrow(wtp(mixed, "price", each_person = TRUE)), 90)
    expect_named(wtp(mixed, "price", against = logit)["p_value"], "p_value")
  },
  elasticities = expect_equal(nrow(elasticities(logit, "price")), 9),
  conditionals = expect_equal(nrow(conditionals(mixed)), 90),
  derive = expect_equal(derive(logit, c(v = "-organic / price"))$estimate, value),
  importance = expect_equal(nrow(importance(logit, list(labels = c("organic", "fair_trade")))), 2),
  scenarios = expect_equal(sum(scenarios(logit, list(two = c("remove 3", "price = 4")))$scenario == "two"), 2),
  people = expect_equal(nrow(people(logit)), 90),
  classes = {
    profile <- class_profile(attr(search_classes(model, answers, 2), "best"), "age")
    expect_equal(sum(profile$estimate[profile$name == "share"]), 1)
  },
  pooling = expect_equal(nrow(pooling(model, answers, "student")), 2),
  draw = expect_equal(dim(draw_tastes(mixed, 7)), c(7, 2)),
  table = expect_match(model_table(logit, c(price = "$ & co"), format = "latex"), "\\$ \\& co", fixed = TRUE),
  market = expect_equal(attr(market(logit, shelf, "price", cost = "cost"), "diversion")$estimate, c(1, 1)),
  design = expect_equal(attr(judge_design(planned, design), "d_error"), 0.3672, tolerance = 1e-3),
  show = expect_output(print(summary(logit, "html")), "<table"),
  compare = {
    expect_match(compare(list(a = logit, b = mixed), format = "latex"), "tabular")
    expect_output(print(compare(list(a = logit, b = mixed))), "sd:organic.*b against a")
    expect_match(anova(logit, mixed)$name, "mixed against logit")
  },
  report = expect_true(file.exists(report(logit, tempfile(fileext = ".html")))),
  shapes = {
    expect_true("normal" %in% shapes(model, answers, "organic", only = "normal", folds = 0)$name)
    expect_true("gap" %in% names(check_shape(mixed)))
  },
  trial = expect_equal(nrow(attr(trial(planned, design = design, people = 40, replications = 3), "samples")), 15),
  search = expect_equal(nrow(search_models(c(model, list(search = list(optional = "roast"))), answers)), 2),
  simulate = expect_equal(max(simulate(logit, 2, seed = 1)$.sim), 2),
  study = {
    findings <- study(file.path(examples, "../studies/families/regret.toml"), replications = 2)
    expect_true("bias_estimate" %in% names(findings))
  },
  check = expect_false(attr(check_scores(model, answers, function(...) matrix(1, 90, 3)), "agrees")),
  init = expect_true(fit(suppressMessages(init_model(trips)), trips)$converged)
)

test_that("the calls cover the tool", {
  help <- system2(Sys.getenv("CHOICEAD_TOOL"), "--help", stdout = TRUE)
  listed <- help[grep("^Commands:", help):grep("^Examples:", help)]
  expect_setequal(sub("^  ([a-z]+) .*", "\\1", grep("^  [a-z]+ ", listed, value = TRUE)), names(calls))
})

for (command in names(calls)) {
  test_that(paste(command, "has its function"), suppressWarnings(eval(calls[[command]]), classes = "choicead_warning"))
}

test_that("a fit has R's habits", {
  travel <- generics::fit(file.path(examples, "models/travel-logit.toml"), trips)
  expect_identical(fit, generics::fit)
  expect_equal(coef(fit(data = trips, model = file.path(examples, "models/travel-logit.toml"))), coef(travel))
  expect_equal(sum(trips$choice * log(fitted(travel))), as.numeric(logLik(travel)))
  expect_equal(residuals(travel), trips$choice - fitted(travel))
  expect_equal(augment(travel)[c("gc", ".resid")], data.frame(gc = trips$gc, .resid = residuals(travel)))
  expect_equal(tidy(travel, exponentiate = TRUE)$estimate, unname(exp(coef(travel))))
  expect_equal(glance(update(travel, utility = list(constants = FALSE)))$df, glance(travel)$df - 3)
  expect_equal(suppressWarnings(coef(update(mixed, random = NULL))), coef(logit))
})

test_that("a warning is given once, and no argument is ignored", {
  expect_warning(whole <- fit(model, file.path(examples, "data/coffee-answers.csv")), "in every task")
  expect_no_warning(summary(whole))
  expect_no_warning(wtp(whole, "price"))
  expect_warning(predict(logit, intervals = "delta"), "single probability")
  expect_warning(tidy(logit, colour = "red"), "colour")
})

test_that("each figure is drawn from its data frame", {
  skip_if_not_installed("ggplot2")
  for (type in c("estimates", "tastes", "pairs", "importance", "shares")) {
    expect_gt(nrow(ggplot2::layer_data(ggplot2::autoplot(mixed, type), 1)), 0)
  }
  expect_equal(levels(plot_data(mixed, "money", price = "price")$name), c("organic", "fair_trade"))
  expect_s3_class(ggplot2::autoplot(market(logit, shelf, "price", curves = TRUE)), "ggplot")
  expect_error(plot_data(logit, "tastes"), class = "choicead_model_error")
})

test_that("a posterior goes to the package posterior", {
  skip_if_not_installed("posterior")
  sampled <- suppressWarnings(update(logit, method = "bayes", estimate = list(chains = 2)))
  draws <- posterior::as_draws_df(sampled)
  expect_equal(c(posterior::nchains(draws), mean(draws$price)), c(2, coef(sampled)[["price"]]))
})
