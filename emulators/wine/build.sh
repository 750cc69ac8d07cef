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

mkdir -p "$target/setup"
library() {
    name=$1 base=$2
    shift 2
    compile "setup/eaas$name.dll" -shared -static-libgcc -Wl,--kill-at,--image-base,"$base" \
        "$name.c" "$@" -lwinmm -lgdi32
}
# The words for a track's type, which Wine's winmm lacks.
echo 'STRINGTABLE { 1088 "audio" 1089 "other" }' |
    SOURCE_DATE_EPOCH=0 i686-w64-mingw32-windres -J rc -O coff -o "$target/words.o"
library midi 0x61000000
library cdaudio 0x61100000 "$target/words.o"
rm "$target/words.o"
library colours 0x61200000
