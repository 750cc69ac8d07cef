#!/bin/sh
# Makes the bare prefix that all sessions share: setup.sh WINE FOLDER
set -eu
wine=$1
export WINEPREFIX="$2" WINEARCH=win32 WINEDEBUG=-all USER=user
export WINEDLLOVERRIDES='mscoree=;mshtml=;winemenubuilder.exe='

"$wine" wineboot --init
# Debian's Wine looks for its own fonts in the wrong folder, and draws letters on title bars.
cp "$(dirname "$wine")"/../share/wine/fonts/* "$WINEPREFIX/drive_c/windows/Fonts" || true
cp "$(dirname "$0")"/*.dll "$WINEPREFIX/drive_c/windows/system32"
"$wine" regedit /s "$(dirname "$0")/system.reg"
"$(dirname "$wine")/wineserver" --wait

cd "$WINEPREFIX"
echo disable >.update-timestamp
# Debian's Wine notes its server's folder here.
rm -f wineserver
# Wine links the user's folders, a drive and ports to the host's.
find drive_c -type l -exec sh -c 'rm "$1" && mkdir "$1"' sh {} \;
find dosdevices -type l ! -name c: -delete
