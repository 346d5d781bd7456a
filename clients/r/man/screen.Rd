\name{screen}
\alias{screen}
\title{Select columns, with intervals that account for the selection}
\description{
Selects the columns of \code{x} that best explain \code{y}, and gives p-values and confidence
intervals that stay valid although the same data chose the columns. \code{x} is read by a
screend server in blocks, and is never copied whole.
}
\usage{
screen(x, y = NULL, k = 10, method = "screen", ...,
       response = NULL, covariates = NULL, exclude = NULL, id = NULL,
       features_in_rows = FALSE,
       lambda = NULL, sigma = NULL, level = 0.95, null = 0,
       intercept = TRUE, standardize = TRUE, one_pass = FALSE, contenders = NULL,
       randomize = NULL, seed = NULL, target = NULL,
       server = NULL, progress = interactive(),
       condition = NULL, threshold = NULL, contrast = NULL,
       family = NULL, event = NULL, weights = NULL, data = NULL, assay = NULL,
       covariates_from = NULL, feature_names = NULL, missing = NULL,
       delimiter = NULL, decimal = NULL, encoding = NULL)
}
\arguments{
\item{x}{A numeric or logical matrix, a data frame or a \code{dgCMatrix}, with a row for each
  sample; a \code{SummarizedExperiment} or an \code{ExpressionSet}; or a formula, with \code{data}.
  Or paths of files that \command{screenctl} reads, side by side. A missing cell takes its column's mean.}
\item{y}{The response: a vector, a data frame or matrix, a right-censored
  \code{survival::Surv}, the name of a column of \code{x}, or a path. Two categories are coded 0 and 1, so
  a factor's second level is the case.}
\item{k}{Columns to screen, or steps of \code{"omp"}. Left out or \code{NULL}, it is 10, or fewer
  if the data allow no more. Giving it is an error with \code{"lasso"} and \code{"nnls"}.}
\item{method}{\code{"screen"}, \code{"screen-lasso"}, \code{"screen-nnls"}, \code{"omp"},
  \code{"lasso"} or \code{"nnls"}.}
\item{...}{Only for calls meant for \code{graphics::\link[graphics]{screen}}.}
\item{response}{The name of the response's column in the table \code{y}, or in \code{x} if there
  is no \code{y}.}
\item{covariates}{Variables that are always in the model: a vector, a matrix, a data frame, or
  names of columns of \code{y} or \code{x}. Factors and text are dummy-coded. Samples that lack
  the response or a covariate are dropped.}
\item{exclude}{Names or positions of columns of \code{x} to leave out.}
\item{id}{The name of a column of sample ids, used in place of row names in each table that has it.}
\item{features_in_rows}{Whether \code{x} has a row for each feature and a column for each sample.}
\item{lambda}{The penalty in \eqn{|y - Xb|^2 / 2 + \lambda |b|_1}, on unit-norm columns.
  The default is \eqn{\sigma \sqrt{2 \log p}}{sigma * sqrt(2 log p)}.}
\item{sigma}{The noise's standard deviation. The default is an estimate; only a given value makes
  the intervals exact.}
\item{level}{The intervals' coverage.}
\item{null}{The slope that p-values test against.}
\item{intercept}{Whether to fit an intercept.}
\item{standardize}{Whether to select on columns scaled to unit norm. Results are in the columns'
  own units either way.}
\item{one_pass}{Whether to stop after one pass, with intervals that contain the exact ones.}
\item{contenders}{How many of the best columns a pass keeps whole.}
\item{randomize}{Selects on the response plus noise of variance \code{randomize * sigma^2},
  which shortens the intervals. Try 0.25.}
\item{seed}{The seed of that noise, from 0 to 2^53 - 1. The default is a fresh one, whatever
  \code{set.seed} was given. Trying seeds until one pleases voids the guarantee.}
\item{target}{\code{"partial"} for the slope in the regression on all selected columns, or, with
  the method \code{"screen"}, \code{"marginal"} for each column's own slope. The default is
  \code{"partial"}, unless \code{condition} or \code{threshold} implies the other.}
\item{condition}{\code{"set"}, the default, conditions on the whole selection. \code{"column"}
  conditions on each column's own, which gives much shorter intervals for marginal slopes.}
\item{threshold}{In place of \code{k}, selects every column whose z test has at most this p-value.
  It implies \code{condition = "column"}.}
\item{contrast}{A sum of the selected slopes to report as well, as \code{c(a = 1, b = -1)}, or a
  list of them, whose names label the results.}
\item{family}{\code{"gaussian"}, the default and the only exact law; \code{"empirical"} for skewed
  noise; \code{"binomial"} for cases and controls; or \code{"cox"}, which a \code{Surv} implies.
  \code{gaussian} and \code{binomial} may be given as to \code{\link{glm}}, with their usual links.}
\item{event}{With \code{"cox"} and a plain time as \code{y}: 1 for an event and 0 for a censored
  time. Values or a column's name, found and matched as \code{covariates} are.}
\item{weights}{As for \code{\link{lm}}: a sample's noise has variance \code{sigma^2 / weight}, and
  0 drops it. Given as \code{event} is. Not with \code{"binomial"} or \code{"cox"}.}
\item{data}{With a formula, anything else that \code{x} can be. It may also be the second argument,
  or the first with the formula second.}
\item{assay}{The name or position of a container's assay. The default is \code{"exprs"} for an
  \code{ExpressionSet}, and otherwise the first, with a warning if there are several.}
\item{covariates_from}{A file of covariates: all its columns, or those that \code{covariates} names.
  A path given as \code{covariates} means the same.}
\item{feature_names, missing, delimiter, decimal, encoding}{How to read files, as the flags of
  \command{screenctl} with these names say.}
\item{server}{An address or a \code{\link{remote_server}}. The default is a private server, started
  from \env{SCREEND_BINARY}, the package's own \command{screend} or the one on the \env{PATH}. It
  ends with R.}
\item{progress}{Whether to show a progress bar.}
}
\details{
Where both \code{x} and a variable name their samples, they are matched by name, and unmatched
samples are left out with a warning. A column of ids that both share serves as names, or else is
refused until \code{id} names it. Otherwise they are paired by position, with a warning if that
leaves names unused. Matching by names that may be just row numbers warns too: made after a sort,
as by \code{resid(lm(d$y ~ d$age))}, they pair the wrong samples.

In a container, features are rows, and names of variables are sought in the table of samples first.

This function masks \code{graphics::screen}, and passes on calls such as \code{screen(2)}.
}
\section{Formulas}{
A formula reads \code{response ~ features | covariates}, as in
\code{log(y) ~ . - id | age + factor(site)}. The features are names of columns joined by \code{+} and
\code{-}, where \code{.} is every column that the rest of the model does not use. The response and
the covariates are any terms of \code{\link{lm}} but offsets; \code{strata} and its kind are refused.
\code{- 1} or \code{0 +} removes the intercept. \code{weights} and \code{event} may be expressions in
the columns of \code{data}. Variables from outside \code{data} are paired with it by position.
}
\value{
A \code{\link{screend_result}}, which also has \code{\link{screend_accessors}}. Its warnings are also signalled, with the class
\code{screend_warning} and a \code{code}. Errors have the class \code{screend_error}, and a \code{reason} such as
\code{"NO_ANSWER"} that also gives a class, \code{screend_no_answer}.
}
\references{
Lee and Taylor (2014), \emph{Exact Post Model Selection Inference for Marginal Screening}.
}
\examples{
tryCatch(screend_start_failed = conditionMessage, {
  print(screen(mtcars, "mpg", k = 3, randomize = 0.25, seed = 1))
  confint(screen(mpg ~ . | wt, data = mtcars, k = 3, condition = "column"))
})
}
