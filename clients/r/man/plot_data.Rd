\name{plot_data}
\alias{plot_data}
\alias{plot.choicead_fit}
\alias{plot.choicead_market}
\title{Figures of a fit or a market}
\description{
  \code{plot} draws a figure with ggplot2, and \code{ggplot2::autoplot} takes the same arguments and only returns it.
  \code{plot_data} gives the data frame from which it is drawn. A market needs \code{curves = TRUE}, and shows its demand curves.
}
\usage{
\method{plot}{choicead_fit}(x, type = "estimates", ...)
\method{plot}{choicead_market}(x, ...)
plot_data(object, type = "estimates", ...)
}
\arguments{
  \item{x, object}{A fit, or the answer of \code{market}.}
  \item{type}{\code{"estimates"}, \code{"tastes"}, \code{"money"}, \code{"pairs"}, \code{"importance"}, \code{"classes"} or
    \code{"shares"}.}
  \item{...}{\code{price} for values in money, \code{traits} for classes, and other flags of the command behind the figure.}
}
\value{
  A ggplot object, or a data frame.
}
