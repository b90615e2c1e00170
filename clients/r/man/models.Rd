\name{models}
\alias{models}
\alias{init_model}
\alias{shapes}
\alias{search_models}
\alias{search_classes}
\alias{pooling}
\alias{find_design}
\alias{judge_design}
\alias{simulate_choices}
\alias{trial}
\alias{study}
\alias{check_scores}
\title{Work with a model before it is fitted}
\description{
  \code{init_model} guesses a first model for some data. \code{shapes} ranks distributions for a coefficient or a group,
  \code{search_models} fits the options of a search table, and \code{search_classes} each number of latent classes.
  \code{pooling} is Swait and Louviere's test. \code{find_design} and \code{judge_design} serve a model with an
  \code{experiment} table. \code{simulate_choices} draws choices, \code{trial} fits many such samples, and \code{study} runs a
  study file. \code{check_scores} compares a score function with the automatic derivatives.
}
\usage{
init_model(data, ...)
shapes(model, data, coefficient, ...)
search_models(model, data = NULL, ...)
search_classes(model, data = NULL, most = NULL, ...)
pooling(model, data = NULL, by, ...)
find_design(model, ...)
judge_design(model, design, ...)
simulate_choices(model, data = NULL, at = NULL, ...)
trial(model, data = NULL, ...)
study(path, ...)
check_scores(model, data, score, at = NULL, tolerance = NULL, ...)
}
\arguments{
  \item{model}{The path of a model file, or a list with the same tables and keys.}
  \item{data}{A data frame or a file's path. By default, the file that the model names. A factor's first level is its base.}
  \item{coefficient}{The coefficients whose distribution is in question.}
  \item{most}{The most classes to try; 5 by default.}
  \item{by}{The column that says which sample each situation is from.}
  \item{design}{A data frame or a file's path.}
  \item{at}{Named parameter values or, for \code{check_scores}, a fit.}
  \item{path}{The study file.}
  \item{score}{A function of the parameters and the data. It returns a matrix with a row for each person, in sorted
    order of their ids, and a column for each parameter. An argument named \code{draws} receives the tool's draws.}
  \item{tolerance}{The relative difference that still agrees.}
  \item{...}{Flags of the command: \code{draws = 500} stands for \code{--draws 500}. A flag that names a file takes a data
    frame or a fit too. \code{format} gives the tool's own text in place of a data frame, and \code{progress} shows or
    hides the progress.}
}
\value{
  \code{init_model} gives a model, and the others data frames with further findings as attributes: the fit \code{best} of
  \code{search_classes}, a design's \code{d_error}, \code{a_error} and \code{parameters}, the \code{samples} of a trial, the
  \code{tests} of a study, and \code{agrees} of \code{check_scores}.
}
