print.screend_result <- function(x, digits = 3, ..., rows = 50) {
  print_report(x, digits, rows, detailed = FALSE)
}

summary.screend_result <- function(object, ...) {
  structure(unclass(object), class = "screend_summary")
}

print.screend_summary <- function(x, digits = 3, ..., rows = 50) {
  print_report(x, digits, rows, detailed = TRUE)
}

check_rows <- function(rows) {
  if (!identical(rows, Inf) && !(is_number(rows) && rows >= 1 && rows == floor(rows))) {
    fail_option("`rows` must be a whole number from 1, or Inf")
  }
}

print_report <- function(result, digits, rows, detailed) {
  check_rows(rows)
  paragraph(c(selection_line(result), sigma_line(result), noise_line(result)))
  cat("\n")
  if (nrow(result$coefficients) == 0) {
    cat("Nothing was selected.\n")
  } else {
    for (columns in c(inference_columns, if (detailed) detail_columns)) {
      print_table(result$coefficients, "column", rows, \(table) columns(table, result, digits))
      print_table(result$contrasts, "contrast", rows, \(table) columns(table, result, digits))
    }
    paragraph(c(reading_lines(result), if (detailed) detail_lines(result)))
  }
  paragraph(c(data_lines(result, utils::head(result$coefficients, rows)),
              sprintf("Warning: %s", escaped(result$warnings))))
  invisible(result)
}

paragraph <- function(lines) writeLines(strwrap(lines, getOption("width"), exdent = 2))

inference_columns <- function(table, result, digits) {
  as_ratios <- has_ratios(result)
  digits <- row_digits(table, digits, as_ratios)
  shown <- if (as_ratios) ratios else figures
  estimate <- if (as_ratios) word_for(result, "ratio") else "estimate"
  stats::setNames(list(
    shown(table$estimate, digits),
    intervals(table$ci_lower, table$ci_upper, digits, shown),
    p_values(table$p_value),
    intervals(table$naive_lower, table$naive_upper, digits, shown),
    p_values(table$naive_p_value)
  ), c(estimate, interval_title(result), "p-value", "naive interval", "naive p"))
}

detail_columns <- function(table, result, digits) {
  fine <- row_digits(table, digits)
  Filter(length, list(
    index = as.character(table$index),
    score = figures(table$score, digits),
    "log ratio" = if (has_ratios(result)) figures(table$estimate, fine),
    "std. error" = figures(table$std_error, digits),
    adjusted = figures(table$adjusted_estimate, fine),
    randomized = if (!is.null(result$randomize)) figures(table$randomized_estimate, fine),
    limits = intervals(table$v_lower, table$v_upper, fine),
    mirror = if (given_column(result)) figures(table$v_mirror, fine)
  ))
}

interval_title <- function(result) paste0(format(100 * result$level, digits = 12), "% interval")

# A precise estimate gets more digits, or its interval's ends would print alike.
# The error of a ratio's log is the ratio's relative error.
row_digits <- function(table, digits, as_ratios = FALSE) {
  size <- if (as_ratios) 1 else abs(table$estimate)
  needed <- ceiling(log10(size / table$std_error)) + 1
  pmin(15, pmax(digits, needed, na.rm = TRUE))
}

figures <- function(values, digits) {
  digits <- as.integer(rep_len(digits, length(values)))
  text <- sub("\\.(e|$)", "\\1", sprintf("%#.*g", digits, values))
  plain <- is.finite(values) & abs(values) >= 10^digits - 0.5 & abs(values) < 1e6
  text[plain] <- all_digits(values[plain])
  text
}

# A finite log must not print as the 0 or Inf of an unbounded interval.
ratios <- function(logs, digits) {
  text <- figures(exp(logs), digits)
  far <- which(is.finite(logs) & abs(logs) > log(1e300))
  text[far] <- ifelse(logs[far] > 0, ">1e+300", "<1e-300")
  replace(text, logs %in% -Inf, "0")
}

intervals <- function(lower, upper, digits, shown = figures) {
  paste0("[", shown(lower, digits), ", ", shown(upper, digits), "]")
}

p_values <- function(values) ifelse(values < 1e-300, "<1e-300", figures(values, 2))

print_table <- function(table, noun, rows, columns_of) {
  if (NROW(table) == 0) return()
  shown <- utils::head(table, rows)
  columns <- columns_of(shown)
  names <- enc2native(shortened(escaped(shown$name), 40))
  padded <- function(cells, left) {
    space <- strrep(" ", max(nchar(cells, "width")) - nchar(cells, "width"))
    if (left) paste0(cells, space) else paste0(space, cells)
  }
  cells <- Map(function(title, column) padded(c(title, column), FALSE), names(columns), columns)
  writeLines(do.call(paste, c(list(padded(c(noun, names), TRUE)), unname(cells), sep = "  ")))
  if (nrow(table) > rows) {
    cat("... and ", grouped(nrow(table) - rows), " more; print(rows = Inf) shows all.\n", sep = "")
  }
  cat("\n")
}
