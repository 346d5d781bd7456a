# The fields of a CreateJobRequest that hold the variables, the first of which is the response.
code_variables <- function(variables, intercept) {
  columns <- Map(plain_values, variables$columns, names(variables$columns))
  kept <- !Reduce(`|`, lapply(columns, is.na))
  if (!any(kept)) {
    fail_data("every sample lacks the response or a covariate; check them for missing values")
  }
  columns <- lapply(columns, function(values) {
    if (is.factor(values)) droplevels(replace(values, !kept, NA)) else values
  })
  response <- code_response(replace(columns[[1]], !kept, NA), names(columns)[1])
  was_text <- vapply(variables$columns, is.character, NA)
  covariates <- code_covariates(columns[-1], intercept)
  list(
    y = response$values,
    covariates = unname(Map(covariates, names(covariates), f = function(values, name) {
      new_message("Covariate", name = name, values = values)
    })),
    notes = as_utf8(c(variables$notes, response$note, text_notes(columns[-1][was_text[-1]])))
  )
}

# Gives doubles or a factor. Empty text is missing, as an empty cell is in a file.
plain_values <- function(values, name) {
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
  caveat <- "The method assumes Gaussian noise, so the intervals and p-values are approximate."
  if (!is.factor(values)) {
    binary <- length(unique(values[!is.na(values)])) == 2
    note <- if (binary) paste("The response", quoted(name), "has only two values.", caveat)
    return(list(values = values, note = note))
  }
  if (nlevels(values) != 2) {
    fail_data("the response ", quoted(name), " has ", counted(nlevels(values), "distinct value"),
              " (", examples_of(levels(values)), "); recode it as numbers or as two categories")
  }
  list(
    values = as.double(values) - 1,
    note = paste0("The response ", quoted(name), " was coded 0 for ", quoted(levels(values)[1]),
                  " and 1 for ", quoted(levels(values)[2]), ". ", caveat)
  )
}

# A factor was meant to be categories; text may not have been.
text_notes <- function(columns) {
  unlist(Map(columns, names(columns), f = function(values, name) {
    paste0("The covariate ", quoted(name), " is text, and was dummy-coded with ",
           counted(nlevels(values), "level"), ", such as ", examples_of(levels(values)), ".")
  }))
}

# As in lm(), a factor's first level is left to the intercept, or else to the first factor.
code_covariates <- function(columns, intercept) {
  coded <- list()
  for (i in seq_along(columns)) {
    name <- as_utf8(names(columns)[i])
    if (is.factor(columns[[i]])) {
      coded <- c(coded, dummies(columns[[i]], name, all_levels = !intercept))
      intercept <- TRUE
    } else {
      coded <- c(coded, stats::setNames(columns[i], name))
    }
  }
  coded
}

dummies <- function(values, name, all_levels) {
  levels <- levels(values)
  most <- min(256, max(2, length(values) %/% 2))
  if (length(levels) > most) {
    fail_data("the covariate ", quoted(name), " has ", length(levels), " categories, and at most ",
              most, " can be dummy-coded here; merge some, or name it in `id` if it holds ids")
  }
  if (!all_levels) levels <- levels[-1]
  columns <- lapply(levels, function(level) as.double(values == level))
  stats::setNames(columns, sprintf("%s=%s", name, levels))
}
