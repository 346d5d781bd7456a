private <- new.env()

.onUnload <- function(libpath) stop_private_server()

# The server of this R process, started when first needed. Forks share their parent's.
private_server <- function() {
  if (is.null(private$server) || !private$server$alive()) {
    stop_private_server()
    start_private_server()
  }
  private$server
}

stop_private_server <- function() {
  if (identical(private$owner, Sys.getpid())) {
    private$process$kill()
    unlink(private$folder, recursive = TRUE)
  }
  rm(list = ls(private), envir = private)
}

start_private_server <- function() {
  binary <- find_binary()
  folder <- tempfile("screend", tempdir(check = TRUE))
  dir.create(folder, mode = "0700")
  token <- random_token()
  token_file <- file.path(folder, "token")
  log_file <- file.path(folder, "log")
  writeLines(token, token_file)
  # The pipe closes however R ends, and --exit-with-stdin then stops the server.
  process <- keeping_random_seed(processx::process$new(
    binary,
    c("--listen", private_address(folder), "--token-file", token_file,
      "--log-level", "error", "--exit-with-stdin"),
    stdin = "|", stdout = "|", stderr = log_file, env = private_environment(),
    windows_hide_window = TRUE
  ))
  list2env(list(process = process, folder = folder, owner = Sys.getpid()), private)
  .Call(allow_reading, process$get_pid())
  on.exit(if (is.null(private$server)) stop_private_server())
  server <- remote_server(await_address(process, binary, log_file), token = token)
  server$private <- TRUE
  server$alive <- liveness_check(process)
  server$advice <- "the private server stopped, perhaps for lack of memory; call again"
  private$server <- server
}

liveness_check <- function(process) {
  owner <- Sys.getpid()
  pid <- process$get_pid()
  # A fork cannot wait on its parent's child, but can ask whether it exists.
  function() if (Sys.getpid() == owner) process$is_alive() else tools::pskill(pid, 0L)
}

find_binary <- function() {
  chosen <- Sys.getenv("SCREEND_BINARY")
  binary <- if (nzchar(chosen)) path.expand(chosen) else installed_binary()
  if (utils::file_test("-f", binary) && utils::file_test("-x", binary)) {
    return(normalizePath(binary))
  }
  if (nzchar(chosen)) {
    fail("START_FAILED", "SCREEND_BINARY is ", quoted(chosen),
         ", which is not a program; set it to the path of screend")
  }
  fail("START_FAILED", "screend is not in this package, and not on the PATH; install the package ",
       "from a clone with Go at hand, set SCREEND_BINARY to the program, or give `server`")
}

# The package's own comes first. Sys.which() would start a shell, and ignore Ctrl-C meanwhile.
installed_binary <- function() {
  folders <- c(system.file("bin", package = "screend"),
               strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1]])
  name <- if (.Platform$OS.type == "windows") "screend.exe" else "screend"
  paths <- file.path(folders[nzchar(folders)], name)
  c(paths[utils::file_test("-f", paths) & utils::file_test("-x", paths)], "")[1]
}

private_address <- function(folder) {
  socket <- file.path(folder, "socket")
  longest_socket_path <- 100
  fits <- .Platform$OS.type == "unix" && nchar(socket, "bytes") <= longest_socket_path
  if (fits) paste0("unix:", socket) else "127.0.0.1:0"
}

# Settings meant for a shared server, such as its state directory, must not reach this one.
private_environment <- function() {
  variables <- Sys.getenv()
  shared <- grepl("^SCREEND_(?!MAX_|KERNEL$)", names(variables), perl = TRUE)
  # As a flag, this would stop an earlier release.
  c(unclass(variables)[!shared], SCREEND_PRIVATE = "true")
}

await_address <- function(process, binary, log_file) {
  deadline <- seconds() + 30
  while (process$is_incomplete_output() && seconds() < deadline) {
    process$poll_io(200)
    line <- process$read_output_lines(1)
    if (any(startsWith(line, "listening on "))) return(sub("^listening on ", "", line))
  }
  said <- utils::tail(readLines(log_file, warn = FALSE), 5)
  fail("START_FAILED", quoted(binary), " did not start: ",
       if (length(said) > 0) paste(escaped(said), collapse = "\n") else "it gave no reason")
}

# R's own generator is predictable after set.seed(), so the system's is used.
random_token <- function() {
  if (.Platform$OS.type == "windows") {
    guid <- c("-NoProfile", "-Command", "[guid]::NewGuid().ToString()")
    return(trimws(keeping_random_seed(processx::run("powershell", guid))$stdout))
  }
  device <- file("/dev/urandom", "rb", raw = TRUE)
  on.exit(close(device))
  paste(readBin(device, "raw", 32), collapse = "")
}

# processx draws random numbers, which would shift those of a seeded simulation.
keeping_random_seed <- function(code) {
  home <- globalenv()
  name <- ".Random.seed"
  seed <- home[[name]]
  on.exit(if (is.null(seed)) rm(list = intersect(name, names(home)), envir = home) else
    home[[name]] <- seed)
  code
}
