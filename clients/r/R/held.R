# Variables in memory for an x in files. They travel as a table, to be matched as a file is.

# `values` holds the arguments that are neither paths nor names, under their roles.
# Gives `files` with their tables, and notes on how they were paired.
with_held <- function(files, values) {
  if (length(values) == 0) return(list(files = files))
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
  for (role in names(tables)) files <- with_role(files, role, tables[[role]]$variables)
  # Those whose ids are not y's make a second table, if no file has taken its place.
  apart <- vapply(tables, disagree, NA, tables[["y"]]) & is.null(files$covariates_from)
  groups <- split(tables, ifelse(in_file | apart, "held_covariates", "held_y"))
  files[names(groups)] <- lapply(groups, joined_table, id = files[["id"]])
  list(files = files, notes = c(unlist(lapply(unname(groups), position_note)),
                                unused_id_note(tables[["covariates"]])))
}

# The server finds the response in a table of several columns.
with_role <- function(files, role, names) {
  if (role != "y") {
    files[[role]] <- names
  } else if (length(names) == 1 && length(files$response) == 0) {
    files$response <- names
  }
  files
}

# `ids` travel as the row names. `labels` say who the samples are, and may be a column instead.
held_columns <- function(value, role, files) {
  is_table <- is.data.frame(value) || is.matrix(value)
  columns <- if (is_table) {
    sendable_columns(value, role, files[["id"]])
  } else {
    stats::setNames(list(value), role)
  }
  ids <- telling_ids(if (is_table) row_ids(value) else names(value))
  key <- id_column(columns, files[["id"]])
  labels <- if (key > 0) id_text(columns[[key]]) else ids
  others <- seq_along(columns) != key
  held <- list(columns = columns, variables = names(columns)[others], ids = ids, labels = labels,
               samples = NROW(value))
  if (role == "y" || key == 0 || any(names(columns) %in% files[["id"]])) return(held)
  replace(held, c("columns", "ids"), list(columns[others], labels))
}

sendable_columns <- function(table, role, id) {
  columns <- table_columns(table)
  if (is.null(names(columns))) names(columns) <- paste(role, seq_along(columns))
  names(columns) <- as_utf8(names(columns))
  # Any other column of y is of a kind that no model takes, and is missed if it is named.
  usable <- vapply(columns, FUN.VALUE = NA, function(column) {
    length(column) == NROW(column) && (holds_numbers(column) || holds_text(column))
  })
  columns[role != "y" | usable | names(columns) %in% id]
}

# The position of the column named, or else of a first one of distinct text, or 0.
id_column <- function(columns, id) {
  leads <- length(columns) > 1 && holds_text(columns[[1]]) && !anyDuplicated(columns[[1]])
  c(which(names(columns) %in% id), as.integer(leads))[1]
}

# Parts of one data frame share its row names, though only one may have its column of ids.
disagree <- function(one, other) {
  if (is.null(one$labels) || is.null(other$labels)) return(FALSE)
  !identical(one$labels, other$labels) && !identical(one$labels, other$ids) &&
    !identical(one$ids, other$labels)
}

joined_table <- function(tables, id) {
  named <- Filter(function(table) !is.null(table$labels), tables)
  for (role in names(Filter(function(table) disagree(table, named[[1]]), named))) {
    fail_data("`", names(named)[1], "` and `", role, "` name their samples differently; put them ",
              "in one order, or in one table")
  }
  columns <- do.call(c, unname(lapply(tables, `[[`, "columns")))
  columns <- columns[!(duplicated(names(columns)) & names(columns) %in% id)]
  table_message(tables[[1]]$samples, if (length(named) > 0) named[[1]]$ids,
                unname(Map(variable_message, columns, names(columns), names(columns) %in% id)))
}

position_note <- function(tables) {
  bare <- vapply(tables, function(table) is.null(table$labels), NA)
  if (all(bare) || !any(bare)) return(NULL)
  note("matched-by-position", "`", names(tables)[bare][1], "` does not name its samples, so they ",
       "were taken to be in the order of `", names(tables)[!bare][1], "`, which may not be that ",
       "of `x`. Check that the orders agree, or give both the same names.")
}

# Only the server sees x's ids, so numbers cannot be recognized by them here.
unused_id_note <- function(table) {
  columns <- table$columns
  if (!is.null(table$labels) || length(columns) < 2) return(NULL)
  data <- list(columns = length(columns), names = names(columns), column = function(j) columns[[j]])
  found <- id_like_names(data, NULL)
  if (length(found) == 0) return(NULL)
  note("id-column", "What looks like an id was used as a covariate, and not to match samples: ",
       examples_of(found), ". If it is one, name it in `id`.")
}

# The numbers 1 to n, which lm() leaves on its residuals, name nobody.
telling_ids <- function(ids) {
  ids <- unname(as_utf8(ids))
  if (!identical(ids, as.character(seq_along(ids)))) ids
}

table_message <- function(samples, ids, variables = NULL) {
  new_message("Table", samples = samples, ids = replace(ids, is.na(ids), ""), variables = variables)
}

variable_message <- function(values, name, is_id) {
  is_key <- is_id || (is.character(values) && !anyDuplicated(values) &&
                        all(grepl("^[0-9]+$", values)))
  values <- if (is_key) id_text(values) else plain_values(values, name)
  if (is.double(values)) return(new_message("Variable", name = name, numbers = values))
  text <- as.character(values)
  text[is.na(text)] <- ""
  new_message("Variable", name = name, text = text, levels = levels(values))
}
