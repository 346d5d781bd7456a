screen <- function(x, y = NULL, k = 10, method = "screen", ...,
                   response = NULL, covariates = NULL, exclude = NULL, id = NULL,
                   features_in_rows = FALSE,
                   lambda = NULL, sigma = NULL, level = 0.95, null = 0,
                   intercept = TRUE, standardize = TRUE, one_pass = FALSE, contenders = NULL,
                   randomize = NULL, seed = NULL, target = NULL,
                   server = NULL, progress = interactive(),
                   condition = NULL, threshold = NULL, contrast = NULL,
                   family = NULL, event = NULL, weights = NULL) {
  given <- setdiff(names(match.call())[-1], "")
  if (is_graphics_call(given, if (!missing(x)) x, y)) {
    return(invisible(do.call(graphics::screen, c(if (!missing(x)) list(x), y, list(...)))))
  }
  check_no_extras(...)
  if (missing(x)) fail_option("`x` is needed: a matrix, a data frame or a dgCMatrix")
  family <- family_name(family)
  options <- list(
    method = enum_number("Method", method, "method"),
    # Only the server knows how far the default must shrink.
    k = if (!missing(k)) check_whole(k, "k", 1),
    lambda = check_number(lambda, "lambda"),
    sigma = check_number(sigma, "sigma"),
    level = check_number(level, "level"),
    null_value = check_number(null, "null"),
    no_intercept = !check_flag(intercept, "intercept"),
    no_standardize = !check_flag(standardize, "standardize"),
    one_pass = check_flag(one_pass, "one_pass"),
    contenders = check_whole(contenders, "contenders", 1),
    randomize = check_number(randomize, "randomize"),
    seed = check_whole(seed, "seed", 0, 2^53 - 1),
    target = enum_number("Target", target, "target"),
    condition = enum_number("Condition", condition, "condition"),
    threshold = check_number(threshold, "threshold"),
    contrast = contrast_messages(contrast),
    family = enum_number("Family", family, "family")
  )
  check_flag(progress, "progress")
  data <- new_data(x, check_flag(features_in_rows, "features_in_rows"))
  excluded <- excluded_positions(data, exclude)
  variables <- gather_variables(
    data, y, check_string(response, "response"),
    list(covariates = covariates, event = event, weights = weights),
    check_string(id, "id"), excluded
  )
  if (variables$surv) options$family <- enum_number("Family", surv_family(family), "family")
  features <- new_features(data, c(variables$taken, excluded))
  request <- c(code_variables(variables, intercept),
               options = do.call(new_message, c("Options", options)))
  result <- new_result(run_job(as_server(server), request, features, progress), features, request)
  signal_warnings(result)
  result
}

# Attaching the package masks graphics::screen(n, new), so its calls are passed on.
is_graphics_call <- function(given, x, y) {
  is_scalar <- function(value) is.null(dim(value)) && length(value) == 1
  all(given %in% c("x", "y", "n", "new")) &&
    (!"x" %in% given || (is.numeric(x) && is_scalar(x))) &&
    (!"y" %in% given || (is.logical(y) && is_scalar(y)))
}

check_no_extras <- function(...) {
  if (...length() == 0) return()
  name <- c(names(list(...)), "")[1]
  if (!nzchar(name)) fail_option("the arguments after `method` must be named")
  fail_option("there is no argument ", quoted(name), suggestion(name, names(formals(screen))))
}

excluded_positions <- function(data, exclude) {
  if (length(exclude) == 0 || holds_text(exclude)) {
    return(positions_of(exclude, data$names, "exclude", "`x`", all = TRUE))
  }
  if (!is.numeric(exclude) || !all(exclude %in% seq_len(data$columns))) {
    fail_option("`exclude` must hold column names, or positions from 1 to ", data$columns)
  }
  exclude
}
