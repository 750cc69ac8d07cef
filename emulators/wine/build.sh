#!/bin/sh
# Compiles this folder's Windows programs into FOLDER, byte for byte as they are shipped.
set -eu
target=$(realpath "${1:-$(dirname "$0")}")
cd "$(dirname "$0")"

compile() {
    output=$1
    shift
    SOURCE_DATE_EPOCH=0 i686-w64-mingw32-gcc -Os -s -Wall -Werror -D__USE_MINGW_ANSI_STDIO=0 \
        -Wl,--no-insert-timestamp -o "$target/$output" "$@"
}

compile launcher.exe -municode -mconsole -Wl,--subsystem,windows launcher.c -llz32
