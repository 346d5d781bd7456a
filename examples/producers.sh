#!/bin/sh
# Three producers push their own columns of the diabetes data to one job, at the
# same time, for as many passes as it needs.
#
#   screend &
#   examples/producers.sh [ADDRESS]
set -eu

server=${1:-127.0.0.1:7411}
data=$(dirname "$0")/diabetes.csv

job() {
	command=$1
	shift
	screenctl job "$command" --server "$server" "$@"
}

# Pushes the table's fields $1 to $2, and writes down how many columns that was.
produce() {
	cut -d, -f"$1-$2" "$data" | job push "$id" - --first-index $(($1 - 1)) >"$counts/$1"
}

counts=$(mktemp -d)
id=$(job create --y "$data" --response progression -k 3 --sigma 54)
trap 'job delete "$id"; rm -r "$counts"' EXIT

state=again
while [ "$state" = again ]; do
	produce 1 4 &
	first=$!
	produce 5 7 &
	second=$!
	produce 8 10
	# One at a time, so that a producer's failure stops the script.
	wait $first
	wait $second
	columns=$(awk '{ sum += $1 } END { print sum }' "$counts"/*)
	state=$(job finish "$id" --columns "$columns")
done

job show "$id"
