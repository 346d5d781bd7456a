# Signals an error that programs can catch by class, or branch on by reason.
fail <- function(reason, ..., status = NA_integer_) {
  stop(errorCondition(
    paste0(...),
    reason = reason, status = status,
    class = c(paste0("screend_", tolower(reason)), "screend_error")
  ))
}

fail_option <- function(...) fail("INVALID_OPTION", ...)

fail_data <- function(...) fail("INVALID_DATA", ...)

# A warning's sentence, named by its code.
note <- function(code, ...) stats::setNames(paste0(...), code)

signal_warnings <- function(result) {
  for (i in seq_along(result$warnings)) {
    warning(warningCondition(escaped(result$warnings[i]), code = result$warning_codes[i],
                             class = "screend_warning"))
  }
}

is_string <- function(value) is.character(value) && length(value) == 1 && !is.na(value)

is_number <- function(value) is.numeric(value) && length(value) == 1 && is.finite(value)

check_flag <- function(value, name) {
  if (!isTRUE(value) && !isFALSE(value)) fail_option("`", name, "` must be TRUE or FALSE")
  isTRUE(value)
}

check_string <- function(value, name) {
  if (!is.null(value) && !is_string(value)) fail_option("`", name, "` must be one string")
  value
}

check_number <- function(value, name) {
  if (is.null(value)) return(NULL)
  if (!is_number(value)) fail_option("`", name, "` must be one finite number")
  as.double(value)
}

# RProtoBuf would cut off a fraction, or wrap a large number, without a word.
check_whole <- function(value, name, least, most = .Machine$integer.max) {
  value <- check_number(value, name)
  if (!is.null(value) && (value != floor(value) || value < least || value > most)) {
    fail_option("`", name, "` must be a whole number from ", least, " to ", all_digits(most))
  }
  value
}

check_choice <- function(value, name, choices) {
  if (!is_string(value) || !value %in% choices) {
    fail_option("`", name, "` must be one of ", toString(quoted(choices)))
  }
  value
}
