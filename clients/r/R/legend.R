# The sentences around a printed result's tables.

selection_line <- function(result) {
  how <- switch(result$method,
    screen = "marginal screening",
    "screen-lasso" = paste("screening to", result$k, "and then the lasso"),
    "screen-nnls" = paste("screening to", result$k, "and then non-negative least squares"),
    omp = "orthogonal matching pursuit",
    lasso = "the lasso",
    nnls = "non-negative least squares",
    result$method
  )
  if (!is.null(result$lambda)) how <- paste0(how, " (lambda ", figures(result$lambda, 4), ")")
  if (!is.null(result$threshold)) how <- paste0(how, " at p <= ", format(result$threshold))
  paste0("Selected ", grouped(nrow(result$coefficients)), " of ", counted(result$p, "column"),
         " by ", how, ", on ", samples_phrase(result), ".")
}

samples_phrase <- function(result) {
  paste0(counted(result$n, if (isTRUE(result$weighted)) "weighted sample" else "sample"),
         if (has_ratios(result)) paste(" with", counted(result$events, word_for(result, "event"))))
}

has_ratios <- function(result) any(result$family %in% names(ratio_families))

word_for <- function(result, what) ratio_families[[result$family]][[what]]

sigma_line <- function(result) {
  if (has_ratios(result)) return(NULL)
  source <- switch(result$sigma_source,
    given = "as given",
    "full-fit" = "estimated from the fit on all columns",
    "refitted-cv" = "estimated by refitted cross-validation",
    result$sigma_source
  )
  paste0("Noise level (sigma)", if (isTRUE(result$weighted)) " at a weight of 1", ": ",
         figures(result$sigma, 4), ", ", source, ".")
}

noise_line <- function(result) {
  if (is.null(result$randomize)) return(NULL)
  paste0("Selection was randomized: randomize = ", result$randomize,
         ", seed = ", all_digits(result$seed), ".")
}

given_column <- function(result) identical(result$condition, "column")

reading_lines <- function(result) {
  slope <- if (has_ratios(result)) word_for(result, "ratio") else "slope"
  null <- paste0(" (against a ", if (has_ratios(result)) "log ", slope, " of ",
                 result$null_value, ")")
  c(
    paste0("Intervals and p-values", if (result$null_value != 0) null, " are conditioned on ",
           if (given_column(result)) "each column's own selection" else "the whole selection",
           "; the naive ones ignore it."),
    if (result$target == "marginal") paste("Each estimate is the", slope, "on that column alone."),
    if (has_ratios(result)) "Ratios are per unit of the column; coef() and confint() give logs.",
    if (NROW(result$contrasts) > 0) {
      "A contrast's interval holds if it was chosen without seeing the estimates."
    },
    law_line(result),
    if (!result$exact) "After one pass, the intervals may be wider than a second would make them."
  )
}

# NULL where the law is exact.
law_line <- function(result) {
  if ("not-normal" %in% result$warning_codes) {
    "The intervals are approximate: they assume normal noise, and may be far off."
  } else if (has_ratios(result)) {
    paste0("The intervals are approximate, from the likelihood of ", word_for(result, "law"), ".")
  } else if (identical(result$family, "empirical")) {
    "The intervals are approximate, for noise with the shape of the response."
  }
}

detail_lines <- function(result) {
  bounded <- if (is.null(result$randomize)) "estimate" else "randomized estimate"
  c(
    if (has_ratios(result)) "The second table is on the log scale, and its score is a z score.",
    paste0("The adjusted estimate is ", if (!is.null(law_line(result))) "roughly ",
           "median-unbiased given the selection."),
    paste("The limits are the values of the", bounded, "that keep the selection."),
    if (given_column(result)) "So do values of the other sign, from the mirror outwards.",
    paste0("The matrix was read in ", counted(result$passes, "pass", "passes"), ".")
  )
}

data_lines <- function(result, table) {
  tally <- function(verb, count, noun, rest) if (count > 0) paste(verb, counted(count, noun), rest)
  lacking <- paste0(
    "lacking the response", if (identical(result$family, "cox")) ", the event",
    if (isTRUE(result$weighted)) ", a weight above 0", " or a covariate."
  )
  c(
    tally("Dropped", result$dropped_samples, "sample", lacking),
    tally("Filled", result$imputed_cells, "missing cell", "with the column's mean."),
    tally("Skipped", result$constant_columns, "column", "with no variation."),
    vapply(which(table$duplicate_count > 0), FUN.VALUE = "", function(i) {
      paste0(quoted(table$name[i]), " has ", counted(table$duplicate_count[i], "duplicate"), ": ",
             examples_of(table$duplicates[[i]]$name), if (table$duplicate_count[i] > 3) ", ...")
    })
  )
}
