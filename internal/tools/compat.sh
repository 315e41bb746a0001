#!/usr/bin/env bash
# Compares this tree with the last release, of which testdata/release holds a record, so that no history is needed.
#
#     compat.sh api APIDIFF           every exported name of the release is still there, and compatible
#     compat.sh flags SEISBAYES       so is every command and flag, with its kind, its default and its choices
#     compat.sh record APIDIFF REV    record the commit REV as the last release
set -euo pipefail
export LC_ALL=C
cd "$(dirname "$0")/../.."

go=${GO:-go}
module=$($go list -m)
record=$PWD/testdata/release
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

fail() {
	echo "FAILED: $*" >&2
	exit 1
}

# Prints the commands that the program's help lists.
commands() {
	"$1" --help | awk -F '  +' '/^[^ ]/ { listed = /:$/ && !/^(Usage|Flags)/ } listed && /^  [a-z]/ { print $2 }'
}

# Prints each spelling of each flag in a page of help, and its default. Words may change from release to release, so of a
# default that is a phrase only the numbers are kept.
defaults() {
	awk '
	function finish(   value, numbers, n, i, names) {
		gsub(/ +/, " ", entry)
		value = entry ~ /\(required/ ? "required" : "-"
		if (match(entry, /\(default: .*\)/)) {
			value = substr(entry, RSTART + 10, RLENGTH - 11)
			if (value ~ / / && value !~ /^[-0-9.:,e]+ [^ ]+$/) {
				for (numbers = "words"; match(value, /-?[0-9]+(\.[0-9]+)?/); value = substr(value, RSTART + RLENGTH))
					numbers = numbers " " substr(value, RSTART, RLENGTH)
				value = numbers
			}
		}
		n = split(entry, names, " ")
		for (i = 1; i <= n; i++) {
			more = sub(/,$/, "", names[i])
			print names[i] "\t" value
			if (!more) break
		}
		entry = ""
	}
	/^[^ ]|^$|^  -/ { finish() }
	/^[^ ]|^$/ { listed = /^Flags/; next }
	listed { entry = entry $0 }
	END { finish() }'
}

# Prints whether a command takes a flag as a switch or with a value. Two flags that do not exist follow it, so nothing is
# run, and the complaint shows how far the program read.
kind() {
	case $("$@" --first-unknown --second-unknown 2>&1) in
	*": --first-unknown is not a flag"*) echo switch ;;
	*": --second-unknown is not a flag"* | *" --first-unknown"*) echo value ;;
	*) echo refused ;;
	esac
}

# Prints a line for each command, flag and choice of a program, as a user finds them.
describe() {
	local program=$1 command flag default how
	"$program" --help | defaults | cut -f 1 | sed 's/^/seisbayes /'
	commands "$program" | while read -r command; do
		read -ra words <<<"$command"
		echo "$command"
		"$program" "${words[@]}" --help | defaults | while IFS=$'\t' read -r flag default; do
			how=$(kind "$program" "${words[@]}" "$flag")
			echo "$command $flag: $how, default $default"
			if [ "$how" = value ]; then
				"$program" __complete "${words[@]}" "$flag" "" |
					awk -v flag="$command $flag" 'NR == 1 { listed = $0 == "words"; next } listed { print flag ": choice " $0 }'
			fi
		done
	done
}

case ${1:-} in
api)
	# apidiff succeeds whatever it finds, and names on standard error each internal package that it passes over.
	"$2" -m -incompatible "$record/api.zip" "$module" >"$work/changes" 2>"$work/errors" || fail "$(cat "$work/errors")"
	[ ! -s "$work/changes" ] || fail "Go programs that use release $(cat "$record/commit") would break:"$'\n'"$(cat "$work/changes")"
	echo "every exported name of release $(cat "$record/commit") is kept"
	;;
flags)
	describe "$2" | sort -u >"$work/flags.txt"
	lost=$(comm -23 "$record/flags.txt" "$work/flags.txt")
	[ -z "$lost" ] || fail "release $(cat "$record/commit") has these, and this tree does not:"$'\n'"$lost"
	echo "every command and flag of release $(cat "$record/commit") is kept"
	;;
record)
	commit=$(git rev-parse --short=7 "${3:?name the commit of the release, as in RELEASE=v1.2.0}^{commit}")
	mkdir "$work/tree"
	git archive "$commit" | tar -x -C "$work/tree"
	# With -trimpath the record names no folder of the machine that made it.
	(cd "$work/tree" && export GOFLAGS=-trimpath && "$2" -m -w ../api.zip "$module" && $go build -o ../seisbayes ./cmd/seisbayes)
	describe "$work/seisbayes" | sort -u >"$work/flags.txt"
	! grep ': refused' "$work/flags.txt" || fail "the release refuses those flags of its own help"
	cp "$work/api.zip" "$work/flags.txt" "$record"
	echo "$commit" >"$record/commit"
	;;
*) fail "give api, flags or record; see the head of $0" ;;
esac
