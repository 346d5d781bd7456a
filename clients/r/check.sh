#!/bin/sh
# Usage: check.sh lint | test | package FOLDER
# "test" runs R CMD check, which installs the package and tests it against a real server.
# It takes screend and screenctl from the folder SCREEND_TEST_BIN, or else builds them.
# "package" writes a binary package to FOLDER, once it has run a job with nothing but R on the PATH.
set -eu

package=$(cd "$(dirname "$0")" && pwd)
root=$(cd "$package/../.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
trap 'exit 130' INT TERM

lint() {
	# lintr finds the functions of other files in the installed package. Installing compiles in
	# place, so it takes a copy: the tests may be building the original.
	mkdir "$scratch/copy"
	(cd "$package" && cp -R DESCRIPTION NAMESPACE R inst "$scratch/copy" && mkdir "$scratch/copy/src" && cp src/*.c "$scratch/copy/src")
	R CMD INSTALL --no-docs --no-byte-compile --library="$scratch" "$scratch/copy" >"$scratch/log" 2>&1 ||
		{ cat "$scratch/log"; exit 1; }
	cd "$package"
	R_LIBS="$scratch${R_LIBS:+:$R_LIBS}" Rscript -e \
		'found <- lintr::lint_package(); print(found); quit(status = length(found) > 0)'
}

check() {
	bin=${SCREEND_TEST_BIN:-$scratch/bin}
	[ -n "${SCREEND_TEST_BIN:-}" ] || (cd "$root" && go build -o "$bin/" ./cmd/screend ./cmd/screenctl)
	PATH="$(cd "$bin" && pwd):$PATH"
	unset SCREEND_BINARY
	# An empty local repository keeps the check off the network.
	mkdir -p "$scratch/src/contrib"
	: >"$scratch/src/contrib/PACKAGES"
	echo "options(repos = c(CRAN = 'file://$scratch'))" >"$scratch/profile"
	cd "$scratch"
	R CMD build "$package"
	SCREEND_TEST_ROOT=$root R_PROFILE_USER=$scratch/profile _R_CHECK_TESTS_NLINES_=0 \
		R CMD check --no-manual screend_*.tar.gz
	grep '^\[ FAIL' screend.Rcheck/tests/testthat.Rout | tail -n 1 | grep 'SKIP 0 '
	! grep -E '^Status:.*(ERROR|WARNING)' screend.Rcheck/00check.log
}

binary_package() {
	mkdir -p "$1" "$scratch/built" "$scratch/library" "$scratch/path"
	destination=$(cd "$1" && pwd)
	cd "$scratch"
	R CMD INSTALL --clean --build --library=built "$package"
	R CMD INSTALL --library=library screend_*
	# R's own start-up needs these.
	for tool in Rscript sh sed uname which rm; do ln -s "$(command -v "$tool")" path/; done
	env -u SCREEND_BINARY PATH="$scratch/path" R_LIBS="$scratch/library${R_LIBS:+:$R_LIBS}" Rscript -e \
		'stopifnot(identical(names(coef(screend::screen(mpg ~ ., mtcars[c(1, 6, 7)], k = 1))), "wt"))'
	mv screend_* "$destination"
	ls "$destination"/screend_*
}

case ${1:-} in
lint) lint ;;
test) check ;;
package) binary_package "${2:?give a folder}" ;;
*) echo "usage: $0 lint | test | package FOLDER" >&2 && exit 2 ;;
esac
