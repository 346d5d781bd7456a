screen <- function(x, y = NULL, k = 10, method = "screen", ...,
                   response = NULL, covariates = NULL, exclude = NULL, id = NULL,
                   features_in_rows = FALSE,
                   lambda = NULL, sigma = NULL, level = 0.95, null = 0,
                   intercept = TRUE, standardize = TRUE, one_pass = FALSE, contenders = NULL,
                   randomize = NULL, seed = NULL, target = NULL,
                   server = NULL, progress = interactive(),
                   condition = NULL, threshold = NULL, contrast = NULL,
                   family = NULL, event = NULL, weights = NULL, data = NULL, assay = NULL,
                   covariates_from = NULL, feature_names = NULL, missing = NULL,
                   delimiter = NULL, decimal = NULL, encoding = NULL) {
  call <- match.call()
  if (is_graphics_call(setdiff(names(call)[-1], ""), if (!missing(x)) x, y)) {
    return(invisible(do.call(graphics::screen, c(if (!missing(x)) list(x), y, list(...)))))
  }
  check_no_extras(...)
  if (missing(x)) fail_option("`x` is needed: a matrix, a data frame or a formula")
  family <- family_name(family)
  options <- list(
    method = enum_number("Method", method, "method"),
    # Only the server knows how far the default must shrink.
    k = if (!missing(k)) check_whole(k, "k", 1),
    lambda = check_number(lambda, "lambda"),
    sigma = check_number(sigma, "sigma"),
    level = check_number(level, "level"),
    null_value = check_number(null, "null"),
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
  given <- sort_inputs(x, y, data)
  files <- reading_rules(covariates_from, missing, list(
    feature_names = feature_names, delimiter = delimiter, decimal = decimal, encoding = encoding
  ))
  model <- list(
    y = given$y, response = check_string(response, "response"), id = check_string(id, "id"),
    others = list(covariates = covariates), intercept = check_flag(intercept, "intercept")
  )
  if (is.null(given$formula)) model$others[c("event", "weights")] <- list(event, weights)
  if (is_paths(given$x)) {
    if (!is.null(c(given$formula, assay))) fail_option("a path takes no formula and no `assay`")
    files$features_in_rows <- check_flag(features_in_rows, "features_in_rows")
    job <- prepare_file_job(given$x, model, exclude, files, options, family)
  } else {
    model$data <- as_data(given$x, if (!missing(features_in_rows)) features_in_rows, assay)
    model$excluded <- excluded_positions(model$data, exclude)
    if (!is.null(given$formula)) {
      call <- formula_call(call, given)
      model <- with_formula(model, given$formula, list(
        event = list(code = substitute(event), value = function() event),
        weights = list(code = substitute(weights), value = function() weights)
      ))
    }
    job <- prepare_job(with_file_variables(model, files), options, family)
  }
  server <- as_server(server)
  result <- new_result(answer_of(job, server, progress), job$features, job$request)
  attr(result, "call") <- repeatable_call(call, server)
  signal_warnings(result)
  result
}

# A formula may stand before its data, as in lm(), or after them, as in a pipe.
sort_inputs <- function(x, y, data) {
  is_formula <- c(x = inherits(x, "formula"), y = inherits(y, "formula"))
  if (!any(is_formula)) {
    if (!is.null(data)) fail_option("`data` goes with a formula, as in screen(y ~ ., data = d)")
    return(list(x = x, y = y))
  }
  tables <- Filter(Negate(is.null), c(list(x, y)[!is_formula], list(data)))
  if (length(tables) != 1 || all(is_formula)) {
    fail_option("a formula needs `data`, once, as in screen(y ~ . | age, data = d, k = 5)")
  }
  list(x = tables[[1]], formula = list(x, y)[is_formula][[1]],
       data_at = if (is.null(data)) names(which(!is_formula)) else "data")
}

# One spelling for all, so that update() finds the formula and can replace `data`.
formula_call <- function(call, given) {
  rest <- as.list(call)[!names(call) %in% c("", "x", "y", "data")]
  as.call(c(list(call[[1]], x = given$formula, data = call[[given$data_at]]), rest))
}

# The fields of the request, and the features to send after it.
prepare_job <- function(model, options, family) {
  variables <- gather_variables(model$data, model$y, model$response, model$others, model[["id"]],
                                model$excluded)
  if (variables$surv) options$family <- enum_number("Family", surv_family(family), "family")
  options$no_intercept <- !model$intercept
  list(
    features = new_features(model$data, c(variables$taken, model$excluded)),
    request = c(code_variables(variables, model$intercept),
                options = do.call(new_message, c("Options", options)))
  )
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
