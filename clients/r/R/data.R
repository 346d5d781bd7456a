# One view of every kind of x, in which columns are the variables whichever way x lies:
#   samples, columns    its shape
#   ids, names          the labels of its samples and columns, or NULL
#   numbered            whether its rows have only a data frame's automatic numbers
#   column(j)           one column, of any type
#   check(positions)    refuses columns that cannot be features
#   encode(positions)   the fields of a Block that hold those columns' values
#   bytes               each column's size in a Block, or one size for all
#   array               where its values are one vector: that, and how it lies
#   table, notes        a container's variables of its samples, and what was assumed about it
as_data <- function(x, features_in_rows, assay) {
  if (!is.null(features_in_rows)) check_flag(features_in_rows, "features_in_rows")
  if (!is_container(x)) {
    if (!is.null(assay)) fail_option("`assay` is for a SummarizedExperiment or an ExpressionSet")
    return(new_data(x, isTRUE(features_in_rows)))
  }
  if (isFALSE(features_in_rows)) {
    fail_option("this kind of `x` always has its features in rows; leave out `features_in_rows`")
  }
  container_data(x, assay)
}

variable_names <- function(data) c(names(data$table), data$names)

new_data <- function(x, features_in_rows) {
  reader <- if (is.data.frame(x)) {
    if (features_in_rows) transposed_frame_reader(x) else frame_reader(x)
  } else if (is.matrix(x)) {
    matrix_reader(x, features_in_rows)
  } else if (isS4(x) && inherits(x, "dgCMatrix")) {
    sparse_reader(x, features_in_rows)
  } else if (is_lazy_matrix(x)) {
    lazy_reader(x, features_in_rows)
  } else {
    refuse_kind(x)
  }
  sides <- if (features_in_rows) 2:1 else 1:2
  labels <- list(row_ids(x), colnames(x))[sides]
  shape <- dim(x)[sides]
  if (shape[1] == 0) fail_data("`x` has no samples")
  utils::modifyList(list(
    samples = shape[1], columns = shape[2], ids = labels[[1]], names = labels[[2]],
    numbered = is.data.frame(x) && is.null(labels[[1]]),
    check = function(positions) NULL, bytes = 8 * shape[1]
  ), reader)
}

refuse_kind <- function(x) {
  cure <- if (isS4(x) && inherits(x, "sparseMatrix")) {
    "as(as(as(x, \"dMatrix\"), \"generalMatrix\"), \"CsparseMatrix\")"
  } else {
    "as.matrix()"
  }
  fail_data("`x` must be a matrix, a data frame, a dgCMatrix, a SummarizedExperiment or an ",
            "ExpressionSet, not ", quoted(class(x)[1]), "; convert it with ", cure)
}

row_ids <- function(table) {
  if (is.data.frame(table) && .row_names_info(table) <= 0) NULL else rownames(table)
}

# bit64's integers pass for doubles, but their bits mean something else.
holds_numbers <- function(values) {
  (is.numeric(values) || is.logical(values)) && !inherits(values, "integer64")
}

holds_text <- function(values) is.character(values) || is.factor(values)

float64_fields <- function(values) list(encoding = "ENCODING_FLOAT64", data = as.double(values))

int8_fields <- function(values) {
  list(encoding = "ENCODING_INT8", data = writeBin(as.integer(values), raw(), size = 1))
}

matrix_reader <- function(x, features_in_rows) {
  if (!holds_numbers(x)) {
    fail_data("`x` is a matrix of ", if (is.object(x)) class(x)[1] else typeof(x), " values; ",
              "give numbers, or a data frame with its text columns named in `id` or `exclude`")
  }
  slice <- function(positions) {
    values <- if (features_in_rows) t(x[positions, , drop = FALSE]) else x[, positions]
    attributes(values) <- NULL
    values
  }
  narrow <- fits_int8(x)
  list(
    column = slice, array = list(values = x, by_row = features_in_rows, narrow = narrow),
    encode = function(positions) (if (narrow) int8_fields else float64_fields)(slice(positions)),
    bytes = (if (narrow) 1 else 8) * dim(x)[1 + features_in_rows]
  )
}

fits_int8 <- function(x) {
  !is.double(x) && length(x) > 0 && !anyNA(x) && min(x) >= -128 && max(x) <= 127
}

frame_reader <- function(x) {
  list(
    column = function(j) .subset2(x, j),
    check = function(positions) {
      check_frame(x, positions, paste(
        "if it holds sample ids, name it in `id` and give `y` the same ids, as its names or as a",
        "column, or else rows are paired by position; otherwise name it in `covariates`, or leave",
        "it out with `exclude`"
      ))
    },
    encode = function(positions) {
      float64_fields(unlist(lapply(.subset(x, positions), as.double), use.names = FALSE))
    }
  )
}

transposed_frame_reader <- function(x) {
  check_frame(x, seq_along(x), "drop it, and keep the features' names in the row names")
  slice <- function(positions) {
    do.call(rbind, lapply(unname(as.list(x)), function(sample) as.double(sample[positions])))
  }
  list(
    column = function(j) as.vector(slice(j)),
    encode = function(positions) float64_fields(slice(positions))
  )
}

check_frame <- function(x, positions, cure) {
  usable <- vapply(.subset(x, positions), USE.NAMES = FALSE, FUN.VALUE = NA, function(column) {
    length(column) == NROW(column) &&
      (holds_numbers(column) || (holds_text(column) && all(is.na(column))))
  })
  if (all(usable)) return()
  first <- positions[!usable][1]
  column <- .subset2(x, first)
  kind <- if (holds_text(column)) "text" else paste(class(column)[1], "values")
  others <- names(x)[positions[!usable][-1]]
  fail_data("column ", first, " of `x`, ", quoted(names(x)[first]), ", holds ", kind,
            ", not one plain number for each row; ", cure,
            if (length(others) > 0) {
              paste0(" (and ", length(others), " more, such as ", examples_of(others), ")")
            })
}

# Finds each name, refusing one that is absent or, unless `all` are wanted, repeated.
positions_of <- function(wanted, names, argument, place, all = FALSE) {
  if (length(wanted) == 0) return(integer())
  wanted <- as_utf8(wanted)
  names <- as_utf8(names)
  absent <- setdiff(wanted, names)
  if (length(absent) > 0) {
    fail_data("`", argument, "` names ", quoted(absent[1]), ", which is not a column of ", place,
              if (!is.na(absent[1])) suggestion(absent[1], names))
  }
  found <- which(names %in% wanted)
  if (all) return(found)
  repeated <- names[found][duplicated(names[found])]
  if (length(repeated) > 0) {
    fail_data("`", argument, "` names ", quoted(repeated[1]), ", but ", place,
              " has several such columns; rename them")
  }
  match(wanted, names)
}
