# The fields of a CreateJobRequest that hold the variables, the first of which is the response.
code_variables <- function(variables, intercept) {
  columns <- Map(plain_values, variables$columns, names(variables$columns))
  response <- code_response(columns[[1]], names(columns)[1])
  kept <- !Reduce(`|`, lapply(columns, is.na))
  covariates <- code_covariates(columns[-1], kept, intercept)
  list(
    y = response$values,
    covariates = unname(Map(covariates, names(covariates), f = function(values, name) {
      new_message("Covariate", name = name, values = values)
    })),
    notes = as_utf8(c(variables$notes, response$note))
  )
}

# Gives logicals, doubles or a factor. Empty text is missing, as an empty cell is in a file.
plain_values <- function(values, name) {
  if (is.logical(values)) return(as.vector(values))
  if (holds_numbers(values)) return(as.double(values))
  if (!holds_text(values)) {
    fail_data(quoted(name), " holds ", class(values)[1],
              " values; convert it with as.numeric() or factor()")
  }
  text <- as_utf8(values)
  if (is.character(values)) check_not_numbers(text, name)
  # The radix method sorts alike in every locale.
  levels <- if (is.factor(values)) as_utf8(levels(values)) else sort(text, method = "radix")
  factor(text, setdiff(intersect(levels, text), c("", NA)))
}

# One typo makes read.csv() read a column of measurements as text.
check_not_numbers <- function(text, name) {
  distinct <- setdiff(text, c("", NA))
  numeric <- !is.na(suppressWarnings(as.double(distinct)))
  if (sum(numeric) > max(2, length(distinct) / 2)) {
    fail_data(quoted(name), " holds numbers as text",
              if (!all(numeric)) paste0(", and also ", examples_of(distinct[!numeric])),
              "; convert it with as.numeric(), or with factor() if they are categories")
  }
}

code_response <- function(values, name) {
  if (is.logical(values)) values <- droplevels(factor(values, c(FALSE, TRUE)))
  if (!is.factor(values)) return(list(values = values))
  if (nlevels(values) != 2) {
    fail_data("the response ", quoted(name), " has ", counted(nlevels(values), "distinct value"),
              if (nlevels(values) > 0) paste0(" (", examples_of(levels(values)), ")"),
              "; it must hold numbers, or exactly two categories")
  }
  list(
    values = as.double(values) - 1,
    note = paste0("The response ", quoted(name), " was coded 0 for ", quoted(levels(values)[1]),
                  " and 1 for ", quoted(levels(values)[2]),
                  ". Its noise is not Gaussian, so the intervals are approximate.")
  )
}

# As in lm(), a factor's first level is left to the intercept, or else to the first factor.
code_covariates <- function(columns, kept, intercept) {
  coded <- list()
  for (i in seq_along(columns)) {
    name <- as_utf8(names(columns)[i])
    if (is.factor(columns[[i]])) {
      coded <- c(coded, dummies(columns[[i]], name, kept, all_levels = !intercept))
      intercept <- TRUE
    } else {
      coded <- c(coded, stats::setNames(list(as.double(columns[[i]])), name))
    }
  }
  coded
}

dummies <- function(values, name, kept, all_levels, most_levels = 1000) {
  levels <- levels(droplevels(values[kept]))
  if (length(levels) > most_levels || length(levels) >= max(2, sum(kept))) {
    fail_data("the covariate ", quoted(name), " has ", length(levels), " categories for ",
              counted(sum(kept), "sample"), "; merge some (at most ", most_levels,
              " are allowed), or name it in `id` if it holds sample ids")
  }
  # A lone level is still sent, since its missing values drop samples.
  if (length(levels) == 0) levels <- ""
  if (!all_levels && length(levels) > 1) levels <- levels[-1]
  columns <- lapply(levels, function(level) as.double(values == level))
  stats::setNames(columns, paste0(name, "=", levels))
}
