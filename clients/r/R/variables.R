# A source is some variables that share their rows:
#   label      the argument that gave them
#   columns    a named list of vectors
#   ids        the rows' sample ids, or NULL
#   numbered   whether the rows have only a data frame's automatic numbers
#   taken      their positions, if they are columns of x itself

# Turns the arguments into a response and covariates in the order of x's samples.
gather_variables <- function(data, y, response, covariates, id) {
  id_position <- which(as_utf8(if (!is.null(id)) data$names) %in% as_utf8(id))
  if (length(id_position) > 0) {
    data$ids <- id_text(data$column(positions_of(id, data$names, "id", "`x`")))
  } else if (!is.null(id) && !id %in% c(colnames(y), colnames(covariates))) {
    positions_of(id, c(data$names, colnames(y), colnames(covariates)), "id", "any table")
  }
  sources <- if (names_columns(covariates, data, y)) {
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
  aligned <- align_sources(data, sources)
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
  list(label = label, columns = stats::setNames(list(value), label), ids = names(value),
       numbered = FALSE)
}

table_source <- function(data, table, label, id, wanted) {
  columns <- lapply(seq_len(ncol(table)), function(j) {
    if (is.data.frame(table)) .subset2(table, j) else table[, j]
  })
  names(columns) <- column_names(list(names = colnames(table)), seq_along(columns))
  ids <- row_ids(table)
  at <- if (any(id %in% names(columns))) {
    positions_of(id, names(columns), "id", paste0("`", label, "`"))
  } else if (length(columns) > 1 && !names(columns)[1] %in% wanted) {
    leading_ids(data, columns, label, ids)
  }
  if (!is.null(at)) {
    ids <- id_text(columns[[at]])
    columns <- columns[-at]
  }
  list(label = label, columns = columns, ids = ids, numbered = is.data.frame(table) && is.null(ids))
}

# Gives 1 if a table's first column holds the ids of x, as read.csv() leaves them.
leading_ids <- function(data, columns, label, row_names) {
  first <- columns[[1]]
  known <- as_utf8(data$ids)
  if (any(length(known) == 0, !is.atomic(first), as_utf8(row_names) %in% known)) return(NULL)
  matches <- sum(known %in% id_text(first))
  if (holds_text(first)) return(if (matches > 0 || !anyDuplicated(first)) 1)
  if (!anyDuplicated(first) && matches > min(length(first), length(known)) / 2) {
    fail_data("column ", quoted(names(columns)[1]), " of `", label, "` looks like the sample ids ",
              "of `x`; name it in `id` if it is, and otherwise move it from first place")
  }
  NULL
}

# as.character() would write the id 100000 as "1e+05".
id_text <- function(values) {
  text <- as_utf8(values)
  if (is.double(values) && !is.object(values)) {
    whole <- which(values == floor(values))
    text[whole] <- all_digits(values[whole])
  }
  text
}
