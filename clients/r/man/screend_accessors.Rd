\name{screend_accessors}
\alias{screend_accessors}
\alias{tidy.screend_result}
\alias{glance.screend_result}
\alias{nobs.screend_result}
\alias{sigma.screend_result}
\alias{update.screend_result}
\title{Use a result as a fitted model}
\description{
\code{tidy} and \code{glance} are methods for the generics that \pkg{generics} and \pkg{broom}
export. A result keeps no data and gives each slope its own law, so \code{residuals}, \code{fitted},
\code{vcov}, \code{predict}, \code{logLik} and their kind are errors.
}
\usage{
\method{tidy}{screend_result}(x, conf.int = TRUE, conf.level = x$level, exponentiate = FALSE, ...)
\method{glance}{screend_result}(x, ...)
\method{nobs}{screend_result}(object, ...)
\method{sigma}{screend_result}(object, ...)
\method{update}{screend_result}(object, formula., ..., evaluate = TRUE)
}
\arguments{
\item{x, object}{A \code{\link{screend_result}}.}
\item{conf.int}{Whether to give the intervals.}
\item{conf.level}{Must be the level that \code{screen} was given.}
\item{exponentiate}{Whether to turn log ratios into ratios. Standard errors stay on the log scale.}
\item{formula.}{Changes to the formula. In each of its three parts, \code{.} is what stood there.}
\item{evaluate}{Whether to run the new call, or only return it.}
\item{...}{For \code{update}, the arguments to change; \code{NULL} removes one. Otherwise unused.}
}
\value{
\code{tidy} gives a data frame with a row for each selected column, then for each contrast. Its
\code{p.value}, \code{conf.low} and \code{conf.high} account for the selection. \code{glance} gives
one row about the whole fit. \code{nobs} counts the samples used, in every family. \code{sigma} is an
error in a family that has none. \code{update} runs the job again, with the same \code{seed} unless
it is given another.
}
