\name{screend_result}
\alias{screend_result}
\alias{print.screend_result}
\alias{summary.screend_result}
\alias{print.screend_summary}
\alias{coef.screend_result}
\alias{confint.screend_result}
\alias{plot.screend_result}
\alias{as.data.frame.screend_result}
\title{The selected columns and their intervals}
\description{
\code{\link{screen}} returns a list with the fields of \command{screenctl}'s JSON output. Under
the families \code{"binomial"} and \code{"cox"}, slopes are log odds ratios and log hazard ratios;
only \code{print} and \code{plot} show the ratios themselves. \code{plot} marks the adjusted
estimate on the interval given the selection, and the plain estimate on the naive one.
}
\usage{
\method{print}{screend_result}(x, digits = 3, ..., rows = 50)
\method{summary}{screend_result}(object, ...)
\method{coef}{screend_result}(object, adjusted = FALSE, ...)
\method{confint}{screend_result}(object, parm, level = object$level, ...)
\method{plot}{screend_result}(x, units = "raw", xlim = NULL, xlab = NULL, main = NULL, ...,
     rows = 50)
\method{as.data.frame}{screend_result}(x, row.names = NULL, optional = FALSE, ...)
}
\arguments{
\item{x, object}{A result.}
\item{digits}{The fewest significant digits to print.}
\item{rows}{The most columns, and the most contrasts, to show. May be \code{Inf}.}
\item{adjusted}{Whether to give the slopes that are median-unbiased given the selection, in place
  of the plain ones.}
\item{parm}{Names of selected columns, or their ranks in the result. The default is all.}
\item{level}{Must be the level that \code{screen} was given.}
\item{units}{\code{"raw"}, or \code{"std_error"} to compare columns of unlike scales.}
\item{xlim, xlab, main}{The plot's range, axis label and title. An interval that runs beyond the
  range ends in an arrow.}
\item{row.names, optional}{As for \code{\link{as.data.frame}}.}
\item{...}{For \code{plot}, passed to \code{\link{title}}. Otherwise unused.}
}
\section{Fields}{
\describe{
\item{\code{n}, \code{p}}{Samples used, and features sent.}
\item{\code{method}, \code{level}, \code{null_value}, \code{target}, \code{contenders},
  \code{k}, \code{lambda}, \code{randomize}, \code{seed}, \code{condition}, \code{threshold},
  \code{family}, \code{weighted}}{The options used; \code{NULL} where one does not apply.}
\item{\code{events}}{The number of cases or events; \code{NULL} in a family without them.}
\item{\code{sigma}, \code{sigma_source}}{The noise level, and \code{"given"}, \code{"full-fit"}
  or \code{"refitted-cv"}; or 1 and \code{"family"} where the family has none.}
\item{\code{passes}, \code{exact}}{Times that \code{x} was read, and \code{FALSE} if one pass gave
  only an envelope around the limits. It says nothing of the family's law.}
\item{\code{warnings}, \code{dropped_samples}, \code{imputed_cells}, \code{constant_columns}}{What
  to know before using the numbers.}
\item{\code{warning_codes}}{A stable code for each warning, such as \code{"not-normal"}.}
\item{\code{coefficients}, \code{contrasts}}{Data frames with a row for each selected column, and
  for each contrast whose columns are all in the model, as below.}
}
}
\section{Coefficients}{
\describe{
\item{\code{index}, \code{name}}{The column's position in \code{x}, from 1, and its name.
  Unnamed columns are \code{V1}, \code{V2} and so on. A contrast's \code{index} is its place in
  \code{contrast}.}
\item{\code{score}}{The signed product of the adjusted column and response, or a z score
  where slopes are log ratios.}
\item{\code{estimate}, \code{std_error}}{The plain slope and its standard error, as from
  \code{lm}, \code{glm} or \code{coxph}.}
\item{\code{p_value}, \code{ci_lower}, \code{ci_upper}}{Given the selection. Ends may be infinite.}
\item{\code{naive_p_value}, \code{naive_lower}, \code{naive_upper}}{Ignoring the selection.}
\item{\code{v_lower}, \code{v_upper}}{The range of the estimate, or of the randomized one, that
  keeps the selection.}
\item{\code{v_mirror}}{With \code{condition = "column"}, estimates of the other sign keep the column
  too, from this value outwards. Otherwise, or with no gap between the two, \code{NA}.}
\item{\code{adjusted_estimate}}{Median-unbiased given the selection; \code{NA} at a tie.}
\item{\code{randomized_estimate}}{The slope on the noised response; \code{NA} without one.}
\item{\code{duplicates}, \code{duplicate_count}}{The \code{index} and \code{name} of the first 20
  other columns that equal this one, and their full number. \code{as.data.frame} joins the names.}
}
}
\value{
\code{coef} gives a named vector, \code{confint} a matrix with two columns, and
\code{as.data.frame} the coefficients. \code{summary} gives the result in a form that also prints
scores, adjusted estimates and limits. \code{print} and \code{plot} return \code{x} invisibly.
}
