\name{compare}
\alias{compare}
\alias{model_table}
\alias{anova.choicead_fit}
\title{Several fits together}
\description{
  \code{model_table} sets estimates side by side for a paper. \code{compare} gives information criteria, with the estimates and
  the right test for each pair, and \code{anova} those tests alone.
}
\usage{
model_table(results, labels = NULL, digits = NULL, stars = TRUE, format = "text", ...)
compare(results, ...)
\method{anova}{choicead_fit}(object, ...)
}
\arguments{
  \item{results}{A named list of fits.}
  \item{labels}{What to call parameters, as in \code{c(gc = "Cost")}.}
  \item{digits}{Digits after the point; 3 by default.}
  \item{stars}{Whether to mark small p-values.}
  \item{format}{\code{"text"}, \code{"markdown"}, \code{"latex"}, \code{"html"} or \code{"csv"}; \code{NULL} for a data frame.}
  \item{object}{A fit.}
  \item{...}{Flags of the command, such as \code{folds = 5} or \code{format}. For \code{anova}, also the other fits.}
}
\value{
  Text or a data frame. That of \code{compare} has the attributes \code{tests} and \code{coefficients}.
}
