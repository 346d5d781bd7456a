# Variables in memory for an x in files. They travel as a table, which is matched as a file would be.

# `values` holds the arguments that are neither paths nor names, under their roles.
with_held <- function(files, values) {
  if (length(values) == 0) return(files)
  in_file <- length(files[["y"]]) > 0
  if (in_file && !is.null(files$covariates_from)) {
    fail_option("`y` and the covariates are in files, so the other variables must be too")
  }
  if (is_surv(values[["y"]])) {
    if (length(c(values$event, files$event)) > 0) {
      fail_option("a Surv response holds the event already; leave `event` out")
    }
    parts <- split_surv(list(columns = values["y"]))$columns
    values[c("y", "event")] <- lapply(parts, stats::setNames, rownames(values[["y"]]))
  }
  tables <- Map(held_columns, values, names(values), MoreArgs = list(files = files))
  for (role in names(tables)) files <- with_role(files, role, names(tables[[role]]$columns))
  columns <- do.call(c, unname(lapply(tables, `[[`, "columns")))
  columns <- columns[!(duplicated(names(columns)) & names(columns) %in% files[["id"]])]
  files[[if (in_file) "held_covariates" else "held_y"]] <- table_message(
    tables[[1]]$samples, shared_ids(tables),
    unname(Map(variable_message, columns, names(columns), names(columns) %in% files[["id"]]))
  )
  files
}

# The server finds the response in a table of several columns.
with_role <- function(files, role, names) {
  names <- names[!names %in% files[["id"]]]
  if (role != "y") {
    files[[role]] <- names
  } else if (length(names) == 1 && length(files$response) == 0) {
    files$response <- names
  }
  files
}

held_columns <- function(value, role, files) {
  if (!is.data.frame(value) && !is.matrix(value)) {
    return(list(columns = stats::setNames(list(value), role), ids = names(value),
                samples = length(value)))
  }
  columns <- lapply(seq_len(ncol(value)), function(j) {
    if (is.data.frame(value)) .subset2(value, j) else value[, j]
  })
  names(columns) <- as_utf8(if (is.null(colnames(value))) paste(role, seq_along(columns)) else
    colnames(value))
  # Any other column of y is of a kind that no model takes, and is missed if it is named.
  usable <- vapply(columns, function(column) holds_numbers(column) || holds_text(column), NA)
  if (role == "y") columns <- columns[usable | names(columns) %in% files[["id"]]]
  if (role != "y" && !any(names(columns) %in% files[["id"]]) && length(columns) > 1) {
    if (holds_text(columns[[1]]) && !anyDuplicated(columns[[1]])) {
      return(list(columns = columns[-1], ids = as_utf8(columns[[1]]), samples = nrow(value)))
    }
  }
  list(columns = columns, ids = row_ids(value), samples = nrow(value))
}

shared_ids <- function(tables) {
  ids <- Filter(length, lapply(tables, function(table) as_utf8(table$ids)))
  distinct <- ids[!duplicated(ids)]
  if (length(distinct) > 1) {
    fail_data("`", names(distinct)[1], "` and `", names(distinct)[2], "` name their samples ",
              "differently; put them in one order, or in one table")
  }
  if (length(ids) > 0) ids[[1]]
}

# The numbers 1 to n, which lm() leaves on its residuals, name nobody.
table_message <- function(samples, ids, variables = NULL) {
  ids <- as_utf8(ids)
  if (identical(ids, as.character(seq_len(samples)))) ids <- NULL
  new_message("Table", samples = samples, ids = replace(ids, is.na(ids), ""), variables = variables)
}

variable_message <- function(values, name, is_id) {
  is_key <- is_id || (is.character(values) && !anyDuplicated(values) &&
                        all(grepl("^[0-9]+$", values)))
  values <- if (is_key) id_text(values) else plain_values(values, name)
  if (is.double(values)) return(new_message("Variable", name = name, numbers = values))
  text <- as.character(values)
  new_message("Variable", name = name, text = replace(text, is.na(text), ""), levels = levels(values))
}
