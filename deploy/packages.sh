#!/bin/sh
# Prints the lines of packages.txt that `run`, `test` or `bench` needs on this machine, but for
# the runtimes that $WITHOUT names.
set -eu
list=$(dirname "$0")/packages.txt
without=$(echo "${WITHOUT:-}" | tr ',[:upper:]' ' [:lower:]')
runtimes=$(sed -nE 's/^[^# ]+ +[a-z]+:([^ ]+).*/\1/p' "$list" | sort -u)

for name in $without; do
    if ! echo "$runtimes" | grep -qxF -- "$name"; then
        echo "WITHOUT: there is no runtime $name. These can be left out: $(echo "$runtimes" | xargs)" >&2
        exit 1
    fi
done

# Wine runs a work's x86 code on the processor itself.
case $(dpkg --print-architecture 2>/dev/null || uname -m) in
amd64 | x86_64 | i?86) ;;
*) without="$without wine" ;;
esac

awk -v level="$1" -v without=" $without " '
    /^[^# ]/ {
        split($2, when, ":")
        wanted = when[1] == "run" || when[1] == level || (when[1] == "test" && level == "bench")
        if (wanted && !(when[2] && index(without, " " when[2] " "))) print
    }' "$list"
