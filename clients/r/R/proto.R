.onLoad <- function(libname, pkgname) {
  RProtoBuf::readProtoFiles2(c("screend.proto", "local.proto"),
                             protoPath = system.file(package = pkgname))
}

local_methods <- c("Run", "Match")
local_types <- c("Array", "Files", "Table", "Variable", "Remote",
                 outer(local_methods, c("Request", "Response"), paste0))

descriptor_of <- function(type) {
  RProtoBuf::P(paste0(if (type %in% local_types) "screend.local.v1." else "screend.v1.", type))
}

# Fields that are NULL or empty stay unset.
new_message <- function(type, ...) {
  do.call(RProtoBuf::new, c(list(descriptor_of(type)), Filter(length, list(...))))
}

# An enum's numbers, named as on the command line: METHOD_SCREEN_LASSO is "screen-lasso".
enum_values <- function(type) {
  values <- unlist(as.list(descriptor_of(type)))
  prefix <- sub("UNSPECIFIED$", "", names(values)[values == 0])
  spelled <- substring(names(values), nchar(prefix) + 1)
  names(values) <- chartr(paste(c(LETTERS, "_"), collapse = ""),
                          paste(c(letters, "-"), collapse = ""), spelled)
  values[values != 0]
}

enum_number <- function(type, value, name) {
  if (is.null(value)) return(NULL)
  values <- enum_values(type)
  values[[check_choice(value, name, names(values))]]
}

enum_name <- function(type, number, unspecified = NA_character_) {
  if (number == 0) return(unspecified)
  values <- enum_values(type)
  names(values)[match(number, values)]
}

# Doubles hold the API's 64-bit fields exactly, as all are below 2^53.
optional_number <- function(message, field, absent = NULL) {
  if (message$has(field)) as.double(message[[field]]) else absent
}

serialized <- function(type, ...) new_message(type, ...)$serialize(NULL)

# Pieces are raw, integer or double vectors whose bytes, joined, make a message. A block's
# values travel so because RProtoBuf would copy them four times more.
piece_bytes <- function(pieces) {
  sum(lengths(pieces) * c(raw = 1, integer = 4, double = 8)[vapply(pieces, typeof, "")])
}

# Wraps pieces as a field of bytes, or of a nested message.
field_pieces <- function(type, field, pieces) {
  length_delimited <- 2
  tag <- 8 * RProtoBuf::number(descriptor_of(type)[[field]]) + length_delimited
  c(list(c(varint(tag), varint(piece_bytes(pieces)))), pieces)
}

varint <- function(number) {
  if (number < 128) as.raw(number) else c(as.raw(128 + number %% 128), varint(number %/% 128))
}

# Protobuf's strings are UTF-8, but RProtoBuf does not mark them so.
marked_utf8 <- function(text) {
  Encoding(text) <- "UTF-8"
  text
}
