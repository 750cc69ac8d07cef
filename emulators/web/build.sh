#!/bin/sh
# Compiles this folder's library into FOLDER, byte for byte as it is shipped.
set -eu
target=$(realpath "${1:-$(dirname "$0")}")
cd "$(dirname "$0")"

x86_64-linux-gnu-gcc -Os -s -Wall -Werror -shared -fPIC -nostartfiles \
    -Wl,--build-id=none,-z,noseparate-code -o "$target/sound_buffer.x86_64.so" sound_buffer.c
