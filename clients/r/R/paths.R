# Paths, which the private server reads by the command line's rules. `files` holds the fields of
# the message Files.

is_paths <- function(x) is.character(x) && is.null(dim(x))

# Where a string could also be a column's name, it must have a suffix or a folder, and exist.
is_path <- function(value, columns = NULL) {
  is_string(value) && grepl("[./\\\\]", value) && file.exists(value) && !value %in% columns
}

# The server has a working directory of its own. Links stay, since a name can give the format.
absolute <- function(paths) {
  if (anyNA(paths) || !all(nzchar(paths))) fail_option("a path is empty or NA; give a file's name")
  paths <- path.expand(as.character(paths))
  relative <- !grepl("^([/\\\\]|[A-Za-z]:)", paths)
  as_utf8(replace(paths, relative, file.path(getwd(), paths[relative])))
}

reading_rules <- function(covariates_from, missing, texts) {
  if (!is.null(missing) && (!is.atomic(missing) || anyNA(missing))) {
    fail_option("`missing` must hold codes, such as -999 or \"ND\"")
  }
  Filter(length, c(
    lapply(Map(check_string, texts, names(texts)), as_utf8),
    list(covariates_from = absolute(check_string(covariates_from, "covariates_from")),
         missing = as_utf8(missing))
  ))
}

# Moves a model's paths and names into `files`, and leaves its values in `model`.
sort_model <- function(model, files, columns = NULL) {
  files[c("response", "id")] <- lapply(model[c("response", "id")], as_utf8)
  if (is_path(model[["y"]], columns)) {
    files$y <- absolute(model[["y"]])
  } else if (is_string(model[["y"]])) {
    if (!is.null(model$response)) {
      fail_option("`y` is ", quoted(model[["y"]]), ", which is no file, so it has no `response`")
    }
    files$response <- as_utf8(model[["y"]])
  }
  values <- c(list(y = if (!is_string(model[["y"]])) model[["y"]]), model$others)
  if (is_path(values$covariates, columns)) {
    if (!is.null(files$covariates_from)) {
      fail_option("`covariates` and `covariates_from` are both paths; give one, or join the files")
    }
    files$covariates_from <- absolute(values$covariates)
    values$covariates <- NULL
  }
  named <- Filter(are_names, values[-1])
  files[names(named)] <- lapply(named, as_utf8)
  list(files = files, values = Filter(Negate(is.null), values[!names(values) %in% names(named)]))
}

# Text that repeats is values, such as each sample's site.
are_names <- function(value) is.character(value) && is.null(dim(value)) && !anyDuplicated(value)

files_message <- function(files) {
  for (role in c("weights", "event")) {
    if (length(files[[role]]) > 1) fail_option("`", role, "` must name one column")
  }
  do.call(new_message, c("Files", files))
}

prepare_file_job <- function(paths, model, exclude, files, options, family) {
  if (length(exclude) > 0 && !holds_text(exclude)) {
    fail_option("with a path, `exclude` must hold column names")
  }
  if (is_surv(model[["y"]])) options$family <- enum_number("Family", surv_family(family), "family")
  options$no_intercept <- !model$intercept
  sorted <- sort_model(model, c(files, list(data = absolute(paths), exclude = as_utf8(exclude))))
  held <- with_held(sorted$files, sorted$values)
  list(files = files_message(held$files), request = list(
    options = do.call(new_message, c("Options", options)),
    notes = as_utf8(held$notes), note_codes = names(held$notes)
  ))
}

# For an x in memory: the files' variables join its table of samples, and the model names them.
with_file_variables <- function(model, files) {
  data <- model$data
  for (name in setdiff(names(files), "covariates_from")) check_applies(name, model, files)
  if (!reads_files(model, files)) return(model)
  sorted <- sort_model(model, files, variable_names(data))
  files <- Filter(length, sorted$files)
  key <- own_ids(data, model[["id"]])
  ids <- if (is.null(key)) telling_ids(data$ids) else
    id_text(own_source(data, key, "id")$columns[[1]])
  reply <- reading_files(call_local("Match", files = files_message(files),
                                    samples = table_message(data$samples, ids)))
  if (!is.null(sorted$values$covariates) && length(reply$covariates) > 0) {
    fail_option("`covariates` has values beside a file of them; give them all in one way")
  }
  found <- lapply(reply$variables, function(v) {
    if (v$has("text")) marked_utf8(v$text) else v$numbers
  })
  names(found) <- marked_utf8(vapply(reply$variables, function(v) v$name, ""))
  model$data$table <- c(found, data$table[!names(data$table) %in% names(found)])
  model$data$notes <- c(data$notes,
                        stats::setNames(respelled(marked_utf8(reply$notes)), reply$note_codes))
  if (!is.null(files[["y"]])) model[c("y", "response")] <- list(marked_utf8(reply$response), NULL)
  if (length(reply$covariates) > 0) model$others$covariates <- marked_utf8(reply$covariates)
  if (!is.null(key) || !any(model[["id"]] %in% table_names(model[["y"]]))) model["id"] <- list(key)
  model
}

reads_files <- function(model, files) {
  is_file <- function(value) is_path(value, variable_names(model$data))
  !is.null(files$covariates_from) || is_file(model[["y"]]) || is_file(model$others$covariates)
}

check_applies <- function(name, model, files) {
  if (name == "feature_names" || !reads_files(model, files)) {
    fail_option("`", name, "` is for reading a file, and applies to no path here; leave it out")
  }
}

# The column of x that holds its ids: the one named, or else, as in a file, a first one of text.
own_ids <- function(data, id) {
  if (!is.null(id)) return(if (id %in% variable_names(data)) id)
  first <- if (is.null(data$ids) && data$columns > 0) data$column(1)
  if (holds_text(first) && could_be_ids(first)) data$names[1]
}
