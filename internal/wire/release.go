package wire

// Release is the version of the programs, the wheel and the R package.
const Release = "0.2.0"
