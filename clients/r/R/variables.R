# A source is some variables that share their rows:
#   label      the argument that gave them
#   columns    a named list of vectors
#   ids        the rows' sample ids, or NULL
#   x_key      the key of x that holds the same ids, or NULL
#   numbered   whether the rows have only a data frame's automatic numbers
#   taken      their positions, if they are columns of x itself

# Turns the arguments into a response and covariates in the order of x's samples.
gather_variables <- function(data, y, response, covariates, id, excluded) {
  id_position <- which(as_utf8(if (!is.null(id)) data$names) %in% as_utf8(id))
  if (length(id_position) > 0) {
    data$ids <- id_text(data$column(positions_of(id, data$names, "id", "`x`")))
  } else if (!is.null(id) && !id %in% c(colnames(y), colnames(covariates))) {
    positions_of(id, c(data$names, colnames(y), colnames(covariates)), "id", "any table")
  }
  by_name <- names_columns(covariates, data, y)
  used <- c(if (is_string(y)) y, response, if (by_name) covariates)
  data$keys <- data_keys(data, id_position, excluded, c(colnames(y), colnames(covariates)), used)
  sources <- if (by_name) {
    in_y <- as_utf8(covariates) %in% as_utf8(colnames(y))
    list(
      response_source(data, y, response, id, covariates[in_y]),
      own_source(data, covariates[!in_y], "covariates", colnames(y))
    )
  } else {
    list(response_source(data, y, response, id), given_source(data, covariates, "covariates", id))
  }
  sources <- Filter(function(source) length(source$columns) > 0, sources)
  taken <- unlist(lapply(sources, `[[`, "taken"))
  if (anyDuplicated(taken)) fail_option("a column is named twice in `y` and `covariates`")
  x_keys <- Filter(length, lapply(sources, `[[`, "x_key"))
  if (is.null(data$ids) && length(x_keys) > 0) data$ids <- x_keys[[1]]$ids
  id_position <- setdiff(c(id_position, vapply(x_keys, `[[`, 0, "at")), 0)
  if (length(id_position) > 0) id_position <- c(id_position, row_number_column(data$keys))
  aligned <- align_sources(data, sources)
  aligned$notes <- unique(c(id_notes(data, sources, excluded), aligned$notes))
  c(aligned, list(taken = c(taken, id_position, namesakes(data, sources))))
}

# A column of x that has the name and the values of a variable given apart is that variable.
namesakes <- function(data, sources) {
  columns <- unlist(lapply(sources, `[[`, "columns"), recursive = FALSE)
  Filter(
    function(j) identical(as.vector(data$column(j)), as.vector(columns[[data$names[j]]])),
    which(data$names %in% names(columns))
  )
}

# Text is taken for column names, unless it has the look of one value for each sample.
names_columns <- function(covariates, data, y) {
  if (!is.character(covariates) || !is.null(dim(covariates))) return(FALSE)
  if (length(covariates) == data$samples || anyDuplicated(covariates)) return(FALSE)
  is.null(names(covariates)) || all(covariates %in% c(data$names, colnames(y)))
}

response_source <- function(data, y, response, id, covariates = character()) {
  if (is.null(y) && !is.null(response)) return(own_source(data, response, "response"))
  if (length(y) == 0) fail_option("`y` is needed: a vector, a data frame, or a column name of `x`")
  if (!is.null(response) && is.null(colnames(y))) {
    fail_option("`response` names a column of `y`, but `y` has no named columns")
  }
  if (is_string(y)) return(own_source(data, y, "y"))
  source <- given_source(data, y, "y", id, wanted = c(response, covariates))
  names <- names(source$columns)
  adjusted_for <- positions_of(covariates, names, "covariates", "`y`")
  chosen <- if (is.null(response)) {
    setdiff(seq_along(names), adjusted_for)
  } else {
    positions_of(response, names, "response", "`y`")
  }
  if (length(chosen) != 1) {
    fail_option("`y` has ", counted(length(chosen), "column"), " that could be the response (",
                examples_of(names[chosen]), "); name one with `response`")
  }
  if (chosen %in% adjusted_for) fail_option("the response is also named in `covariates`")
  source$columns <- source$columns[c(chosen, adjusted_for)]
  source
}

own_source <- function(data, names, label, elsewhere = NULL) {
  place <- if (is.null(elsewhere)) "`x`" else "`x` or `y`"
  positions <- positions_of(names, c(data$names, elsewhere), label, place)
  columns <- stats::setNames(lapply(positions, data$column), names)
  list(label = label, columns = columns, taken = positions)
}

given_source <- function(data, value, label, id, wanted = NULL) {
  if (is.null(value)) return(NULL)
  if (is.data.frame(value) || is.matrix(value)) return(table_source(data, value, label, id, wanted))
  if (!is.atomic(value) || length(dim(value)) > 1) {
    fail_data("`", label, "` must be a vector, a matrix, a data frame or column names, not ",
              quoted(class(value)[1]))
  }
  columns <- stats::setNames(list(value), label)
  source <- list(label = label, columns = columns, ids = names(value), numbered = FALSE)
  with_sample_ids(source, data)
}

table_source <- function(data, table, label, id, wanted) {
  columns <- lapply(seq_len(ncol(table)), function(j) {
    if (is.data.frame(table)) .subset2(table, j) else table[, j]
  })
  names(columns) <- column_names(list(names = colnames(table)), seq_along(columns))
  ids <- row_ids(table)
  numbered <- is.data.frame(table) && is.null(ids)
  source <- list(label = label, columns = columns, ids = ids, numbered = numbered)
  with_sample_ids(source, data, id, wanted)
}
