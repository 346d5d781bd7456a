print.screend_result <- function(x, digits = 3, ...) {
  print_report(x, digits, detailed = FALSE)
}

summary.screend_result <- function(object, ...) {
  structure(unclass(object), class = "screend_summary")
}

print.screend_summary <- function(x, digits = 3, ...) {
  print_report(x, digits, detailed = TRUE)
}

print_report <- function(result, digits, detailed) {
  paragraph(c(selection_line(result), sigma_line(result), noise_line(result)))
  cat("\n")
  if (nrow(result$coefficients) == 0) {
    cat("Nothing was selected.\n")
  } else {
    print_table(result, inference_columns(result, digits))
    if (detailed) {
      cat("\n")
      print_table(result, detail_columns(result, digits))
    }
    cat("\n")
    paragraph(c(reading_lines(result), if (detailed) detail_lines(result)))
  }
  paragraph(c(data_lines(result), sprintf("Warning: %s", escaped(result$warnings))))
  invisible(result)
}

paragraph <- function(lines) writeLines(strwrap(lines, getOption("width"), exdent = 2))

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
  paste0("Selected ", nrow(result$coefficients), " of ", counted(result$p, "column"), " by ", how,
         ", on ", counted(result$n, "sample"), ".")
}

sigma_line <- function(result) {
  source <- switch(result$sigma_source,
    given = "as given",
    "full-fit" = "estimated from the fit on all columns",
    "refitted-cv" = "estimated by refitted cross-validation",
    result$sigma_source
  )
  paste0("Noise level (sigma): ", figures(result$sigma, 4), ", ", source, ".")
}

noise_line <- function(result) {
  if (is.null(result$randomize)) return(NULL)
  paste0("Selection was randomized: randomize = ", result$randomize,
         ", seed = ", all_digits(result$seed), ".")
}

reading_lines <- function(result) {
  c(
    paste0("Intervals and p-values", if (result$null_value != 0) {
      paste0(" (against a slope of ", result$null_value, ")")
    }, " account for the selection; the naive ones do not."),
    if (result$target == "marginal") "Each estimate is the slope on that column alone.",
    if (!result$exact) "After one pass, the intervals contain the exact ones and may be wider."
  )
}

detail_lines <- function(result) {
  bounded <- if (is.null(result$randomize)) "estimate" else "randomized estimate"
  c(
    "The adjusted estimate is median-unbiased given the selection.",
    paste("The limits are the values of the", bounded, "that keep the selection."),
    paste0("The matrix was read in ", counted(result$passes, "pass", "passes"), ".")
  )
}

data_lines <- function(result) {
  table <- result$coefficients
  tally <- function(verb, count, noun, rest) if (count > 0) paste(verb, counted(count, noun), rest)
  c(
    tally("Dropped", result$dropped_samples, "sample", "lacking the response or a covariate."),
    tally("Filled", result$imputed_cells, "missing cell", "with the column's mean."),
    tally("Skipped", result$constant_columns, "column", "with no variation."),
    vapply(which(table$duplicate_count > 0), FUN.VALUE = "", function(i) {
      paste0(quoted(table$name[i]), " has ", counted(table$duplicate_count[i], "duplicate"), ": ",
             examples_of(table$duplicates[[i]]$name), if (table$duplicate_count[i] > 3) ", ...")
    })
  )
}

inference_columns <- function(result, digits) {
  table <- result$coefficients
  digits <- row_digits(table, digits)
  stats::setNames(list(
    figures(table$estimate, digits),
    intervals(table$ci_lower, table$ci_upper, digits),
    p_values(table$p_value),
    intervals(table$naive_lower, table$naive_upper, digits),
    p_values(table$naive_p_value)
  ), c("estimate", interval_title(result), "p-value", "naive interval", "naive p"))
}

detail_columns <- function(result, digits) {
  table <- result$coefficients
  fine <- row_digits(table, digits)
  Filter(length, list(
    index = as.character(table$index),
    score = figures(table$score, digits),
    "std. error" = figures(table$std_error, digits),
    adjusted = figures(table$adjusted_estimate, fine),
    randomized = if (!is.null(result$randomize)) figures(table$randomized_estimate, fine),
    limits = intervals(table$v_lower, table$v_upper, fine)
  ))
}

interval_title <- function(result) paste0(format(100 * result$level, digits = 12), "% interval")

# A precise estimate gets more digits, or its interval's ends would print alike.
row_digits <- function(table, digits) {
  needed <- ceiling(log10(abs(table$estimate) / table$std_error)) + 1
  pmin(15, pmax(digits, needed, na.rm = TRUE))
}

figures <- function(values, digits) {
  digits <- as.integer(rep_len(digits, length(values)))
  text <- sub("\\.(e|$)", "\\1", sprintf("%#.*g", digits, values))
  plain <- is.finite(values) & abs(values) >= 10^digits - 0.5 & abs(values) < 1e6
  text[plain] <- all_digits(values[plain])
  text
}

intervals <- function(lower, upper, digits) {
  paste0("[", figures(lower, digits), ", ", figures(upper, digits), "]")
}

p_values <- function(values) ifelse(values < 1e-300, "<1e-300", figures(values, 2))

print_table <- function(result, columns) {
  names <- enc2native(shortened(escaped(result$coefficients$name), 40))
  padded <- function(cells, left) {
    space <- strrep(" ", max(nchar(cells, "width")) - nchar(cells, "width"))
    if (left) paste0(cells, space) else paste0(space, cells)
  }
  cells <- Map(function(title, column) padded(c(title, column), FALSE), names(columns), columns)
  writeLines(do.call(paste, c(list(padded(c("column", names), TRUE)), unname(cells), sep = "  ")))
}
