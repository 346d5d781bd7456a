library(testthat)
library(screend)

test_check("screend")
