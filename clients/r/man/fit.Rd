\name{fit}
\alias{fit}
\alias{choicead}
\alias{fit.list}
\alias{fit.character}
\title{Fit a discrete choice model}
\description{
  \code{fit(model, data = NULL, start = NULL, ...)} estimates a model with the \code{choicead} tool. The tool is found on the
  path, or through the environment variable \code{CHOICEAD_TOOL}. Its warnings have the class \code{choicead_warning}, and its
  errors the class \code{choicead_error} with one for their kind, such as \code{choicead_model_error}.
  \code{vignette("study", "choicead")} takes a survey from its export to a paper.
}
\usage{
\method{fit}{list}(object, ...)
\method{fit}{character}(object, ...)
}
\arguments{
  \item{object}{The model: the path of a model file, or a list with the same tables and keys. It may be named \code{model}.}
  \item{...}{\code{data}, a data frame or a file's path; \code{start}, an earlier fit to start from; and flags of the command, so
    that \code{draws = 500} stands for \code{--draws 500}.}
}
\value{
  A \link{choicead_fit}. If it reaches no maximum it warns, and its element \code{converged} is \code{FALSE}.
}
\examples{
\dontrun{
model <- list(
  data = list(situation = "trip", alternative = "mode", choice = "chosen"),
  utility = list(generic = c("price", "time"), constants = TRUE),
  random = list(time = "normal")
)
summary(fit(model, trips))
}
}
