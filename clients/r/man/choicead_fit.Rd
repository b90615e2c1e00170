\name{choicead_fit}
\alias{choicead_fit}
\alias{tidy}
\alias{glance}
\alias{augment}
\alias{predict.choicead_fit}
\alias{update.choicead_fit}
\alias{tidy.choicead_fit}
\alias{glance.choicead_fit}
\alias{augment.choicead_fit}
\alias{fitted.choicead_fit}
\alias{residuals.choicead_fit}
\alias{simulate.choicead_fit}
\alias{save_result}
\alias{load_result}
\title{R's usual functions of a fit}
\description{
  A fit has the methods \code{coef}, \code{vcov}, \code{logLik}, \code{nobs}, \code{confint} and \code{summary}, and those
  below. It holds its data, so \code{saveRDS} keeps it whole. \code{save_result} writes the tool's own format, without the
  data. A Bayesian fit also has \code{posterior::as_draws_df}.
}
\usage{
\method{predict}{choicead_fit}(object, newdata = NULL, given = NULL, intervals = "none", ...)
\method{update}{choicead_fit}(object, ..., data = object$data)
\method{tidy}{choicead_fit}(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...)
\method{glance}{choicead_fit}(x, ...)
\method{augment}{choicead_fit}(x, newdata = NULL, ...)
\method{fitted}{choicead_fit}(object, ...)
\method{residuals}{choicead_fit}(object, ...)
\method{simulate}{choicead_fit}(object, nsim = 1, seed = NULL, newdata = NULL, ...)
save_result(object, path)
load_result(path, data = NULL)
}
\arguments{
  \item{object, x}{A fit.}
  \item{newdata, data}{A data frame or a file's path. By default, the fit's own data.}
  \item{given}{Past choices, on which each person's tastes are conditioned.}
  \item{intervals}{How to find the intervals of the shares, which then become the attribute \code{shares}.}
  \item{conf.int, conf.level}{Whether to add intervals, and their coverage.}
  \item{exponentiate}{Whether to give the estimates and their intervals as odds ratios.}
  \item{nsim, seed}{The number of samples, and the seed of the first.}
  \item{path}{The tool's saved result.}
  \item{...}{Flags of the command. A scenario is \code{set = c(price = "price * 1.1")}. For \code{update}, also tables of the
    model, as in \code{random = list(time = "normal")}; \code{NULL} removes one.}
}
\value{
  \code{fitted} and \code{residuals} have a value for each alternative on offer, and \code{augment} adds them to the data as
  \code{.fitted} and \code{.resid}. \code{simulate} stacks its samples, and numbers them in \code{.sim}.
}
