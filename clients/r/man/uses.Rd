\name{uses}
\alias{uses}
\alias{shares}
\alias{scenarios}
\alias{wtp}
\alias{derive}
\alias{importance}
\alias{class_profile}
\alias{people}
\alias{elasticities}
\alias{conditionals}
\alias{draw_tastes}
\alias{posterior_draws}
\alias{check_shape}
\alias{tests}
\alias{market}
\alias{report}
\title{Put a fit to use}
\description{
  Each function runs the tool's command of the like name on a fit. \code{shares} is \code{predict}, \code{class_profile} is
  \code{classes}, \code{check_shape} is \code{shapes}, and \code{draw_tastes} and \code{posterior_draws} are \code{draw}.
}
\usage{
shares(object, newdata = NULL, given = NULL, ...)
scenarios(object, changes, newdata = NULL, ...)
wtp(object, price, ..., by = NULL, against = NULL, each_person = FALSE)
derive(object, expressions, ...)
importance(object, attributes = NULL, ...)
class_profile(object, traits = NULL, ...)
people(object, newdata = NULL, ...)
elasticities(object, variables = NULL, newdata = NULL, ...)
conditionals(object, newdata = NULL, ...)
draw_tastes(object, count = NULL, ...)
posterior_draws(object)
check_shape(object, ...)
tests(object, ...)
market(object, products, price, ...)
report(object, path, ...)
}
\arguments{
  \item{object}{A fit.}
  \item{newdata}{A data frame or a file's path. By default, the fit's own data.}
  \item{given}{Past choices, on which each person's tastes are conditioned.}
  \item{changes}{Named scenarios, as in \code{c(dearer = "price = price * 1.1", none = "remove bus")}.}
  \item{price}{The variable in whose units the values are.}
  \item{by}{A column whose groups are valued apart, and tested against each other.}
  \item{against}{A fit to another sample, whose values are tested against these.}
  \item{each_person}{Whether to give each person's values, given their choices.}
  \item{expressions}{Named functions of the parameters, as in \code{c(vot = "60 * time / cost")}.}
  \item{attributes}{Variables that count as one, as in \code{list(brand = c("canon", "sony"))}.}
  \item{traits}{Columns whose mean in each class is wanted.}
  \item{variables}{The variables that change. By default, all continuous ones.}
  \item{count}{How many draws.}
  \item{products}{A data frame or a file's path, with a row for each product.}
  \item{path}{The HTML page.}
  \item{...}{Flags of the command: \code{draws = 500} stands for \code{--draws 500}. A flag that names a file takes a data
    frame or a fit too. \code{format} gives the tool's own text in place of a data frame, and \code{progress} shows or
    hides the progress.}
}
\value{
  Data frames, but for \code{report}, which gives the path. Further tables, such as a market's \code{diversion} or the
  \code{differences} between groups, are attributes, and are printed with the first.
}
