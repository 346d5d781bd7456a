/* What the private server needs to read a matrix where it lies, and R itself does not offer. */
#include <stdint.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <R_ext/Rdynload.h>
#include <Rinternals.h>

/* 0 for a vector whose values are made on demand. */
static SEXP address_of(SEXP values) {
  return Rf_ScalarReal((double)(uintptr_t)DATAPTR_OR_NULL(values));
}

/* Where Yama is on, as in Ubuntu, a process's memory is closed even to its children. */
static SEXP allow_reading(SEXP server) {
#ifdef PR_SET_PTRACER
  prctl(PR_SET_PTRACER, (unsigned long)Rf_asInteger(server), 0UL, 0UL, 0UL);
#endif
  return R_NilValue;
}

void R_init_screend(DllInfo *library) {
  static const R_CallMethodDef routines[] = {
      {"address_of", (DL_FUNC)&address_of, 1},
      {"allow_reading", (DL_FUNC)&allow_reading, 1},
      {NULL, NULL, 0}};
  R_registerRoutines(library, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
}
