#!/bin/sh
# Compiles pulse_buffer.c into the emulators' folders within FOLDER, byte for byte as it is shipped.
set -eu
target=$(realpath "${1:-$(dirname "$0")}")
cd "$(dirname "$0")"

for output in wine/preload/32 wine/preload/64 web/preload/64; do
    mkdir -p "$target/$output"
    x86_64-linux-gnu-gcc "-m${output##*/}" -Os -s -Wall -Werror -shared -fPIC -nostdlib \
        -Wl,--build-id=none,-z,noseparate-code -o "$target/$output/pulse_buffer.so" pulse_buffer.c
done
