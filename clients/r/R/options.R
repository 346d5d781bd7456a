# The options that are more than one number or word.

# Takes what glm() takes, where the engine has the same model.
family_name <- function(family) {
  if (is.function(family)) family <- tryCatch(family(), error = function(error) NA)
  if (!inherits(family, "family")) return(family)
  link <- c(gaussian = "identity", binomial = "logit")[family$family]
  if (is.na(link)) {
    fail_option("there is no family ", quoted(family$family), "; use `family = \"empirical\"` for ",
                "counts and other skewed responses, or `family = binomial` for two values")
  }
  if (family$link != link) {
    fail_option("the ", family$family, " family has only the ", link, " link here, not ",
                quoted(family$link), "; use `family = ", family$family, "`",
                if (link == "identity") " and transform the response")
  }
  family$family
}

# Under these, slopes are the logs of ratios, and there is no sigma.
ratio_families <- list(
  binomial = c(ratio = "odds ratio", event = "case", law = "logistic regression"),
  cox = c(ratio = "hazard ratio", event = "event", law = "Cox regression")
)

contrast_messages <- function(contrast) {
  if (is.null(contrast)) return(NULL)
  if (!is.list(contrast)) contrast <- list(contrast)
  labels <- if (is.null(names(contrast))) character(length(contrast)) else names(contrast)
  unname(Map(contrast, as_utf8(replace(labels, is.na(labels), "")), f = function(weights, label) {
    named <- !is.null(names(weights)) && !anyNA(names(weights))
    if (!is.numeric(weights) || !named || !all(is.finite(weights))) {
      fail_option("`contrast` must be finite weights named by their columns, as in ",
                  "c(a = 1, b = -1), or a list of such vectors")
    }
    terms <- Map(wire_names(names(weights)), as.double(weights), f = function(column, weight) {
      new_message("ContrastTerm", column = column, weight = weight)
    })
    new_message("Contrast", name = label, terms = unname(terms))
  }))
}

# Release 0.1.0 ignores the fields that it does not know, and would answer another question.
check_release <- function(job, request) {
  if (nzchar(job$release)) return()
  options <- request$options
  needed <- c(
    condition = enum_name("Condition", options$condition, "set") != "set",
    threshold = options$has("threshold"),
    contrast = length(options$contrast) > 0,
    family = enum_name("Family", options$family, "gaussian") != "gaussian",
    weights = !is.null(request$weights),
    event = !is.null(request$event)
  )
  if (any(needed)) {
    fail_option("the server is of release 0.1.0, which would ignore `", names(which(needed))[1],
                "`; upgrade it to 0.2.0 or later")
  }
}

# A message names each option between backticks, as the API does. This spells them as arguments.
respelled <- function(messages) {
  vapply(strsplit(sprintf("%s ", messages), "`", fixed = TRUE), FUN.VALUE = "", function(pieces) {
    marked <- seq_along(pieces) %% 2 == 0 & seq_along(pieces) < length(pieces)
    pieces[marked] <- vapply(pieces[marked], as_argument, "")
    text <- paste(pieces, collapse = "`")
    # The space added above keeps strsplit() from losing a final mark.
    substr(text, 1, nchar(text) - 1)
  })
}

as_argument <- function(option) {
  parts <- strsplit(option, "=", fixed = TRUE)[[1]]
  if (length(parts) == 2 && parts[1] %in% names(formals(screen))) {
    is_word <- is.na(suppressWarnings(as.double(parts[2])))
    return(paste(parts[1], "=", if (is_word) quoted(parts[2]) else parts[2]))
  }
  switch(option,
    null_value = "null",
    no_intercept = "intercept = FALSE",
    no_standardize = "standardize = FALSE",
    one_pass = "one_pass = TRUE",
    option
  )
}
