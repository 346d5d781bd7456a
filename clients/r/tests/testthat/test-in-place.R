test_that("a matrix of any type, lying either way, is read in place", {
  need_cli()
  address <- local_server()$address
  data <- planted()
  whole <- function(x) array(as.integer(x), dim(x), dimnames(x))
  kinds <- list(data$x, unname(data$x), replace(data$x, 5, NA), whole(data$x), data$x > 0,
                replace(whole(64 * data$x), 165, NA))
  for (x in kinds) {
    pushed <- quietly(x, data$y, k = 3, exclude = c(1, 5), server = address)
    local({
      called <- new.env()
      local_spy(function(method) called[[method]] <- TRUE)
      for (fit in list(quietly(x, data$y, k = 3, exclude = c(1, 5)),
                       quietly(t(x), data$y, k = 3, exclude = c(1, 5), features_in_rows = TRUE))) {
        expect_same_fit(fit, pushed)
        fields <- c("imputed_cells", "contenders", "warnings")
        expect_identical(fit[fields], pushed[fields])
      }
      if (Sys.info()[["sysname"]] == "Linux") expect_identical(names(called), "Run")
    })
  }
  expect_cli_answer(quietly(data$x, data$y), run_cli(data.frame(data$x, y = data$y)))
})

test_that("a fork is answered from its own values, not from its parent's", {
  need_server()
  data <- planted()
  x <- data$x
  expect_identical(names(coef(quietly(x, data$y, k = 1))), "g7")
  forked <- parallel::mccollect(parallel::mcparallel({
    x[, 20] <- data$y + x[, 21]
    quietly(x, data$y, k = 1, sigma = 1)
  }))[[1]]
  expect_identical(names(coef(forked)), "g20")
})

test_that("progress is heard while the server works, and Ctrl-C ends the call", {
  need_server()
  skip_if_not(Sys.info()[["sysname"]] == "Linux")
  data <- planted()
  expect_same_fit(quietly(data$x, data$y, progress = TRUE), quietly(data$x, data$y))
  expect_refusal(screen(data$x, data$y, k = 79, method = "omp", progress = TRUE), "k")
  endless <- array_message(new_features(as_data(unname(data$x), NULL, NULL), NULL))
  endless$columns <- 2^40
  endless$column_stride <- 0
  shown <- NULL
  outcome <- tryCatch(interrupt = function(e) "stopped", withCallingHandlers(
    run_whole(list(y = data$y), TRUE, array = endless),
    message = function(line) {
      shown <<- c(shown, conditionMessage(line))
      if (length(shown) == 1) tools::pskill(Sys.getpid(), tools::SIGINT)
      invokeRestart("muffleMessage")
    }
  ))
  expect_identical(outcome, "stopped")
  expect_match(shown[1], "pass 1 ")
})
