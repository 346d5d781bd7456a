# Protobuf takes only valid UTF-8. Bytes that cannot be read become "<e9>".
as_utf8 <- function(text) {
  text <- as.character(text)
  unmarked <- !Encoding(text) %in% c("latin1", "UTF-8")
  if (!l10n_info()[["UTF-8"]]) {
    native <- iconv(text[unmarked], "", "UTF-8")
    text[unmarked][!is.na(native)] <- native[!is.na(native)]
  }
  latin1 <- Encoding(text) == "latin1"
  text[latin1] <- enc2utf8(text[latin1])
  invalid <- !validUTF8(text)
  text[invalid] <- iconv(text[invalid], "UTF-8", "UTF-8", sub = "byte")
  Encoding(text) <- "UTF-8"
  text
}

# Spells out characters that would move the cursor, or reorder the text around them.
escaped <- function(text) {
  text <- as_utf8(text)
  text[is.na(text)] <- "NA"
  Encoding(text) <- "UTF-8"
  vapply(text, USE.NAMES = FALSE, FUN.VALUE = "", function(one) {
    codes <- utf8ToInt(one)
    characters <- intToUtf8(codes, multiple = TRUE)
    unsafe <- grepl("[\\p{Cc}\\p{Cf}\\p{Zl}\\p{Zp}]", characters, perl = TRUE)
    characters[unsafe] <- sprintf("\\u%04x", codes[unsafe])
    paste(characters, collapse = "")
  })
}

quoted <- function(text) sprintf("\"%s\"", escaped(text))

examples_of <- function(text) toString(quoted(utils::head(text, 3)))

# Cuts the middle, since long names tend to differ at their ends.
shortened <- function(text, width) {
  size <- nchar(text)
  half <- (width - 3) %/% 2
  cut <- paste0(substr(text, 1, half), "...", substr(text, size - half + 1, size))
  ifelse(size > width, cut, text)
}

all_digits <- function(number) sprintf("%.0f", as.double(number))

grouped <- function(count) prettyNum(all_digits(count), big.mark = ",", decimal.mark = ".")

counted <- function(count, noun, plural = paste0(noun, "s")) {
  paste(grouped(count), if (count == 1) noun else plural)
}

capitalized <- function(text) paste0(toupper(substr(text, 1, 1)), substring(text, 2))

suggestion <- function(name, names) {
  names <- names[!is.na(names) & abs(nchar(names) - nchar(name)) <= 3]
  distance <- utils::adist(name, names, ignore.case = TRUE)
  if (!any(distance < 2 + nchar(name) %/% 4)) return("")
  paste0("; did you mean ", quoted(names[which.min(distance)]), "?")
}
