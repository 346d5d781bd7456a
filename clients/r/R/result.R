coefficient_numbers <- c(
  "score", "estimate", "std_error", "p_value", "ci_lower", "ci_upper", "v_lower", "v_upper",
  "naive_p_value", "naive_lower", "naive_upper"
)

# Absent fields are kept as NULL, or else `$` could match part of another's name.
# New fields and columns go last, so that the earlier ones keep their positions.
new_result <- function(message, features, request) {
  coefficients <- coefficient_table(message$coefficients, features)
  warnings <- c(server_warnings(message, request$notes),
                outcome_copy_notes(coefficients, features$data, request))
  structure(class = "screend_result", list(
    n = message$n,
    p = as.double(message$p),
    method = enum_name("Method", message$method),
    level = message$level,
    sigma = message$sigma,
    sigma_source = enum_name("SigmaSource", message$sigma_source),
    passes = message$passes,
    exact = message$exact,
    warnings = unname(warnings),
    coefficients = coefficients,
    k = optional_number(message, "k"),
    lambda = optional_number(message, "lambda"),
    null_value = message$null_value,
    target = enum_name("Target", message$target),
    contenders = message$contenders,
    randomize = optional_number(message, "randomize"),
    seed = optional_number(message, "seed"),
    dropped_samples = message$dropped_samples,
    imputed_cells = as.double(message$imputed_cells),
    constant_columns = as.double(message$constant_columns),
    warning_codes = as.character(names(warnings)),
    condition = enum_name("Condition", message$condition, "set"),
    threshold = optional_number(message, "threshold"),
    contrasts = coefficient_table(message$contrasts, features, wire_labels),
    family = enum_name("Family", message$family, "gaussian"),
    events = optional_number(message, "events"),
    weighted = message$weighted
  ))
}

# An abbreviation keeps its field when a later release adds a like name: `fit$warn` is `warnings`.
`$.screend_result` <- function(x, name) {
  first_release_fields <- 20
  at <- pmatch(name, names(x))
  if (is.na(at)) at <- pmatch(name, utils::head(names(x), first_release_fields))
  if (!is.na(at)) .subset2(x, at)
}

`$.screend_summary` <- `$.screend_result`

# Named by their codes, which release 0.1.0 does not send. Our own notes are spelled already.
server_warnings <- function(message, notes) {
  texts <- marked_utf8(message$warnings)
  texts[!texts %in% notes] <- respelled(texts[!texts %in% notes])
  stats::setNames(texts, c(message$warning_codes, rep("general", length(texts)))[seq_along(texts)])
}

numbers_of <- function(messages, field) {
  vapply(messages, function(message) as.double(message[[field]]), 0)
}

# Names come from x rather than from the wire, so that they index x in any encoding.
label_table <- function(messages, features) {
  if (is.null(features)) return(wire_labels(messages))
  index <- features$positions[numbers_of(messages, "index") + 1]
  list2DF(list(index = index, name = column_names(features$data, index)))
}

wire_labels <- function(messages, ...) {
  list2DF(list(index = as.integer(numbers_of(messages, "index")) + 1L,
               name = marked_utf8(vapply(messages, function(message) message$name, ""))))
}

coefficient_table <- function(messages, features, labels = label_table) {
  table <- labels(messages, features)
  for (field in coefficient_numbers) table[[field]] <- numbers_of(messages, field)
  for (field in c("adjusted_estimate", "randomized_estimate")) {
    table[[field]] <- vapply(messages, optional_number, 0, field, absent = NA_real_)
  }
  table$duplicates <- lapply(messages, function(one) label_table(one$duplicates, features))
  table$duplicate_count <- numbers_of(messages, "duplicate_count")
  table$v_mirror <- vapply(messages, optional_number, 0, "v_mirror", absent = NA_real_)
  with_variants(table, messages)
}

with_variants <- function(table, messages) {
  if (!any(vapply(messages, function(one) one$has("variant"), NA))) return(table)
  for (field in c("chromosome", "position", "counted_allele", "other_allele")) {
    table[[field]] <- unlist(lapply(messages, function(one) {
      if (one$has("variant")) one$variant[[field]] else NA
    }))
  }
  table
}

coef.screend_result <- function(object, adjusted = FALSE, ...) {
  table <- object$coefficients
  field <- if (check_flag(adjusted, "adjusted")) "adjusted_estimate" else "estimate"
  stats::setNames(table[[field]], table$name)
}

confint.screend_result <- function(object, parm, level = object$level, ...) {
  check_level(object, level)
  table <- object$coefficients
  tails <- 100 * c(1 - level, 1 + level) / 2
  labels <- paste(format(tails, trim = TRUE, scientific = FALSE, digits = 3), "%")
  ends <- matrix(c(table$ci_lower, table$ci_upper), ncol = 2, dimnames = list(table$name, labels))
  if (missing(parm)) ends else ends[selected_rows(table, parm), , drop = FALSE]
}

check_level <- function(result, level) {
  if (!is_number(level) || abs(level - result$level) > 1e-12) {
    fail_option("these intervals are at level ", result$level,
                "; for another, update() the result with that `level`")
  }
}

selected_rows <- function(table, parm) {
  if (holds_text(parm)) return(positions_of(parm, table$name, "parm", "the selection"))
  if (!is.numeric(parm) || !all(abs(parm) %in% seq_len(nrow(table)))) {
    fail_option("`parm` must hold names of selected columns, or their ranks up to ", nrow(table))
  }
  parm
}

# Without the list column, so that write.csv() takes it. The generic names `row.names`.
as.data.frame.screend_result <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint
  table <- x$coefficients
  table$duplicates <- vapply(table$duplicates, function(labels) toString(labels$name), "")
  as.data.frame(table, row.names = row.names)
}
