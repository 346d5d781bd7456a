# A source is some variables that share their rows:
#   label      the argument that gave them
#   columns    a named list of vectors
#   ids        the rows' sample ids, or NULL
#   key        the key that gave them
#   x_key      the key of x that holds the same ids, or NULL
#   numbered   whether the rows have only a data frame's automatic numbers
#   taken      if x itself holds them, the positions of those that are among its columns
#   roles      what each column is: "y", "covariates", "event" or "weights"

# Turns the arguments into variables in the order of x's samples. `others` holds the arguments
# beside the response, under the names of their roles.
gather_variables <- function(data, y, response, others, id, excluded) {
  other_names <- unlist(lapply(c(list(y), others), table_names), use.names = FALSE)
  id_position <- which(as_utf8(if (!is.null(id)) data$names) %in% as_utf8(id))
  if (length(id_position) > 0 || any(id %in% names(data$table))) {
    data$ids <- id_text(own_source(data, id, "id")$columns[[1]])
  } else if (!is.null(id) && !id %in% other_names) {
    positions_of(id, c(variable_names(data), other_names), "id", "any table")
  }
  by_name <- vapply(others, names_columns, NA, data = data, y = y)
  used <- c(if (is_string(y)) y, response, unlist(others[by_name], use.names = FALSE))
  if (anyDuplicated(used)) {
    fail_option("the column ", quoted(used[anyDuplicated(used)]), " is named twice among the ",
                "response, `covariates`, `event` and `weights`; give it one part")
  }
  data$keys <- data_keys(data, id_position, excluded, other_names, used)
  sources <- all_sources(data, y, response, others, by_name, id)
  taken <- unlist(lapply(sources, `[[`, "taken"))
  x_keys <- Filter(length, lapply(sources, `[[`, "x_key"))
  if (is.null(data$ids) && length(x_keys) > 0) data$ids <- x_keys[[1]]$ids
  id_position <- setdiff(c(id_position, vapply(x_keys, `[[`, 0, "at")), 0)
  if (length(id_position) > 0) id_position <- c(id_position, row_number_column(data$keys))
  aligned <- align_sources(data, sources)
  taken <- c(taken, id_position, namesakes(data, sources))
  notes <- c(data$notes, id_notes(data, sources, excluded), aligned$notes,
             id_feature_notes(data, c(taken, excluded)))
  list(
    columns = aligned$columns, roles = unlist(lapply(sources, `[[`, "roles")),
    surv = isTRUE(sources[[1]]$surv), notes = notes[!duplicated(notes)], taken = taken
  )
}

# The response's source comes first. A name is sought in the table y before x.
all_sources <- function(data, y, response, others, by_name, id) {
  in_y <- lapply(others[by_name], function(names) {
    names[as_utf8(names) %in% as_utf8(table_names(y))]
  })
  first <- response_source(data, y, response, id, unlist(in_y, use.names = FALSE))
  first$roles <- c("y", rep(names(in_y), lengths(in_y)))
  rest <- lapply(names(others), function(role) {
    source <- if (by_name[[role]]) {
      own_source(data, setdiff(others[[role]], in_y[[role]]), role, table_names(y))
    } else {
      given_source(data, others[[role]], role, id)
    }
    if (role != "covariates" && !is.null(others[[role]]) &&
          length(source$columns) + length(in_y[[role]]) != 1) {
      fail_option("`", role, "` must be one value for each sample, or the name of one column")
    }
    c(source, list(roles = rep(role, length(source$columns))))
  })
  first <- split_surv(first)
  if (isTRUE(first$surv) && !is.null(others$event)) {
    fail_option("a Surv response holds the event already; leave `event` out")
  }
  Filter(function(source) length(source$columns) > 0, c(list(first), rest))
}

# A column of x that has the name and the values of a variable given apart is that variable.
namesakes <- function(data, sources) {
  columns <- unlist(lapply(sources, `[[`, "columns"), recursive = FALSE)
  plain <- function(values) if (holds_numbers(values)) as.double(values) else as.vector(values)
  Filter(
    function(j) identical(plain(data$column(j)), plain(columns[[data$names[j]]])),
    which(data$names %in% names(columns))
  )
}

# Text is taken for column names, unless it has the look of one value for each sample.
names_columns <- function(value, data, y) {
  if (!is.character(value) || !is.null(dim(value))) return(FALSE)
  if (length(value) == data$samples || anyDuplicated(value)) return(FALSE)
  is.null(names(value)) || all(value %in% c(variable_names(data), table_names(y)))
}

# The response, followed by the `others` that are columns of the table y.
response_source <- function(data, y, response, id, others) {
  if (is.null(y) && !is.null(response)) return(own_source(data, response, "response"))
  if (length(y) == 0) fail_option("`y` is needed: a vector, a data frame, or a column name of `x`")
  if (!is.null(response) && is.null(table_names(y))) {
    fail_option("`response` names a column of `y`, but `y` has no named columns")
  }
  if (is_string(y)) return(own_source(data, y, "y"))
  source <- given_source(data, y, "y", id, wanted = c(response, others))
  names <- names(source$columns)
  beside <- positions_of(others, names, "covariates", "`y`")
  chosen <- if (is.null(response)) {
    setdiff(seq_along(names), beside)
  } else {
    positions_of(response, names, "response", "`y`")
  }
  if (length(chosen) != 1) {
    fail_option("`y` has ", counted(length(chosen), "column"), " that could be the response (",
                examples_of(names[chosen]), "); name one with `response`")
  }
  source$columns <- source$columns[c(chosen, beside)]
  source
}

# Variables that x holds. A name is sought in its table of samples before its columns.
own_source <- function(data, names, label, elsewhere = NULL) {
  place <- if (is.null(elsewhere)) "`x`" else "`x` or `y`"
  listed <- length(data$table)
  rest <- replace(data$names, data$names %in% names(data$table), NA)
  found <- positions_of(names, c(names(data$table), rest, elsewhere), label, place)
  columns <- lapply(found, function(j) {
    if (j <= listed) data$table[[j]] else data$column(j - listed)
  })
  list(label = label, columns = stats::setNames(columns, names),
       taken = found[found > listed] - listed)
}

given_source <- function(data, value, label, id, wanted = NULL) {
  if (is.null(value)) return(NULL)
  if (!is_surv(value)) {
    if (is.data.frame(value) || is.matrix(value)) {
      return(table_source(data, value, label, id, wanted))
    }
    if (!is.atomic(value) || length(dim(value)) > 1) {
      fail_data("`", label, "` must be a vector, a matrix, a data frame or column names, not ",
                quoted(class(value)[1]))
    }
  }
  ids <- if (is_surv(value)) rownames(value) else names(value)
  columns <- stats::setNames(list(value), label)
  source <- list(label = label, columns = columns, ids = ids, numbered = FALSE)
  with_sample_ids(source, data)
}

table_columns <- function(table) {
  lapply(stats::setNames(seq_len(ncol(table)), colnames(table)), function(j) {
    if (is.data.frame(table)) .subset2(table, j) else table[, j]
  })
}

table_source <- function(data, table, label, id, wanted) {
  columns <- table_columns(table)
  names(columns) <- column_names(list(names = colnames(table)), seq_along(columns))
  ids <- row_ids(table)
  numbered <- is.data.frame(table) && is.null(ids)
  source <- list(label = label, columns = columns, ids = ids, numbered = numbered)
  with_sample_ids(source, data, id, wanted)
}
