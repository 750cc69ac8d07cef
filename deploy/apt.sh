# shellcheck shell=sh
# For install.sh: adding Debian packages, and never removing one.
# Lists of packages are split into words on purpose.
# shellcheck disable=SC2086

# eaas/base/programs.py looks in its bin folder.
private=/usr/local/lib/eaas

have() { command -v "$1" >/dev/null 2>&1; }

installed() { dpkg-query -W -f '${Status}' "$1" 2>/dev/null | grep -q 'ok installed'; }

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    elif have sudo; then
        sudo "$@"
    else
        echo "There is no sudo here. Run this as root, then try again: $*" >&2
        exit 1
    fi
}

# One source that does not answer need not stop the rest.
apt_update() { as_root apt-get update -qq || true; }

simulate() { LC_ALL=C apt-get install --simulate --no-remove --no-install-recommends "$@" 2>&1; }

apt_install() {
    [ $# -gt 0 ] || return 0
    if ! plan=$(simulate "$@"); then
        printf '%s\n' "$plan" "apt cannot add these, or only by removing others: $*" >&2
        exit 1
    fi
    echo "Installing system packages: $*"
    echo "With what they need: $(echo "$plan" | grep 'newly installed')"
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-remove --no-install-recommends "$@"
}

# BasiliskII is outside Debian's main component, since it is of no use without Apple's ROM.
enable_contrib() {
    if grep -qi ubuntu /etc/os-release; then return; fi
    for sources in /etc/apt/sources.list /etc/apt/sources.list.d/debian.sources; do
        if [ -f "$sources" ] && ! grep -q contrib "$sources"; then
            echo "Adding Debian's contrib component to $sources, for BasiliskII."
            as_root sed -i -E 's/^(Components: |deb .*debian.* )main/& contrib/' "$sources"
        fi
    done
}

# Its 32-bit libraries must match the 64-bit ones, which other sources can prevent.
install_wine() {
    added=
    if ! { dpkg --print-architecture; dpkg --print-foreign-architectures; } | grep -qx i386; then
        echo "Adding the i386 architecture to dpkg, for Wine."
        as_root dpkg --add-architecture i386
        added=yes
        apt_update
    fi
    if plan=$(simulate "$@"); then
        apt_install "$@"
    else
        echo "$plan" | tail -n 12 >&2
        echo "Wine is left out: apt cannot add it, or only by removing other packages." >&2
        [ -z "$added" ] || as_root dpkg --remove-architecture i386
    fi
}

version_of() { dpkg-query -W -f '${Version}' "$1:$(dpkg --print-architecture)" 2>/dev/null; }

# The copy follows libpulse0, which is built from the same source and which apt keeps up to date.
has_private_pulseaudio() {
    [ -x "$private/bin/pulseaudio" ] &&
        [ "$(cat "$private/pulseaudio/version")" = "$(version_of libpulse0)" ]
}

# A desktop has one sound server, and the package would take PipeWire's place.
install_pulseaudio() {
    if ! installed pipewire-pulse && simulate pulseaudio >/dev/null; then
        apt_install pulseaudio
        return
    fi
    echo "Unpacking PulseAudio into $private, so that this machine's sound stays as it is."
    unpacked=$(mktemp -d)
    (cd "$unpacked" && apt-get download -qq -o APT::Sandbox::User=root pulseaudio libpulse0)
    libraries=$(dpkg-deb --field "$unpacked"/pulseaudio_*.deb Depends | tr , '\n' |
        awk '$1 ~ /^lib/ && $1 != "libasound2-plugins" { print $1 }')
    apt_install $libraries
    for package in "$unpacked"/*.deb; do dpkg-deb --extract "$package" "$unpacked/pulseaudio"; done
    version_of libpulse0 >"$unpacked/pulseaudio/version"
    core=$(cd "$unpacked" && dirname "$(find pulseaudio -name 'libpulsecore-*.so')")
    modules=$(cd "$unpacked" && dirname "$(find pulseaudio -name module-pipe-sink.so)")
    mkdir "$unpacked/bin"
    cat >"$unpacked/bin/pulseaudio" <<END
#!/bin/sh
export LD_LIBRARY_PATH=$private/$core:$private/${core%/*}:$private/$modules
exec $private/pulseaudio/usr/bin/pulseaudio --dl-search-path=$private/$modules "\$@"
END
    chmod +x "$unpacked/bin/pulseaudio"
    as_root sh -ec "rm -rf $private/pulseaudio; mkdir -p $private
        cp -R '$unpacked/pulseaudio' '$unpacked/bin' $private; chmod -R a+rX $private"
    rm -r "$unpacked"
}

# Debian 13 dropped these. Debian 12's need nothing but the C library and PHP.
dropped="hfsutils simplesamlphp"

offered() { LC_ALL=C apt-cache policy "$1" 2>/dev/null | grep -q 'Candidate: [0-9]'; }

is_dropped() { echo " $dropped " | grep -qF " $1 "; }

has_private() { is_dropped "$1" && [ -d "$private/$1" ]; }

# With package lists of its own, so that the machine's sources stay as they are.
download_from_debian_12() (
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    keyring=/usr/share/keyrings/debian-archive-keyring.gpg
    cd "$2" && mkdir -p lists/partial none || exit
    apart="-qq -o Dir::Etc::SourceList=$2/sources.list -o Dir::Etc::SourceParts=$2/none
        -o Dir::State::Lists=$2/lists -o Dir::Cache=$2 -o APT::Sandbox::User=root
        -o APT::Default-Release= -o Acquire::Languages=none"
    # A release moves to the archive when its support ends.
    for source in $mirror http://archive.debian.org/debian; do
        echo "deb [arch=$(dpkg --print-architecture) signed-by=$keyring] $source bookworm main" >sources.list
        if apt-get $apart update && apt-get $apart download "$1"; then exit; fi
    done
    exit 1
)

unpack_from_debian_12() {
    echo "This system has no $1. Unpacking that of Debian 12 into $private."
    unpacked=$(mktemp -d)
    if ! download_from_debian_12 "$1" "$unpacked"; then
        rm -r "$unpacked"
        echo "$1 could not be fetched from Debian 12." >&2
        return 1
    fi
    dpkg-deb --extract "$unpacked/$1"_*.deb "$unpacked/$1" &&
        as_root sh -ec "mkdir -p $private/bin; cp -R '$unpacked/$1' $private; chmod -R a+rX $private
            find $private/$1 -path '$private/$1/usr/bin/*' -exec ln -sf -t $private/bin {} +" &&
        rm -r "$unpacked"
}
