#!/bin/sh
# Installs what is missing: for the product with `run`, and more with `test`, and yet more with `bench`.
# WITHOUT names runtimes to leave out. Lists of packages are split into words on purpose.
# shellcheck disable=SC2016,SC2086
set -eu
cd "$(dirname "$0")/.."
level=$1
if [ "$level" = run ]; then purpose=run; else purpose="test"; fi

. deploy/apt.sh
listed=$(sh deploy/packages.sh "$level")

absent() {
    for package in $(echo "$listed" | awk "$1"' && !seen[$1]++ { print $1 }'); do
        installed "$package" || has_private "$package" || printf ' %s' "$package"
    done
}

find_python() {
    for python in ${PYTHON:-} python3 python3.14 python3.13 python3.12 python3.11; do
        if "$python" -c 'import sys, ensurepip; sys.exit(sys.version_info < (3, 11))' 2>/dev/null
        then
            return 0
        fi
    done
    return 1
}

install_debian_packages() {
    missing=$(absent '$2 !~ /:wine/ && $1 != "pulseaudio"')
    wine=$(absent '$2 ~ /:wine/')
    sound=$(absent '$1 == "pulseaudio"')
    if has_private_pulseaudio; then sound=; fi
    if ! find_python; then
        # Ubuntu 22.04's own Python is 3.10.
        if grep -q jammy /etc/os-release; then venv="python3.11-venv python3.11-dev"; else venv=python3-venv; fi
        missing="$missing $venv"
    fi
    if [ "$purpose" = test ]; then
        have npm || missing="$missing nodejs npm"
        # Ubuntu's browsers are snaps, which tests cannot drive; Playwright brings Chromium there.
        for browser in chromium firefox-esr; do
            have $browser || grep -qi ubuntu /etc/os-release || missing="$missing $browser"
        done
    fi
    if [ -n "$missing$sound$wine" ]; then
        echo "eaas will add these, and remove nothing:$missing$sound$wine"
        case "$wine" in *:i386*)
            echo "Wine takes about 1 GB and the i386 architecture. WITHOUT=wine leaves it out." ;;
        esac
        case "$missing" in *basilisk2*) enable_contrib ;; esac
        apt_update
        packaged=
        for package in $missing; do
            if is_dropped "$package" && ! offered "$package"; then
                # A site can do without, and `eaas doctor` goes on naming it. Tests cannot.
                unpack_from_debian_12 "$package" || [ "$purpose" = run ]
            else
                packaged="$packaged $package"
            fi
        done
        apt_install $packaged
        [ -z "$sound" ] || install_pulseaudio
        [ -z "$wine" ] || install_wine $wine
    fi
    # libvirt's embedded driver looks this user up, and only its daemon's package creates it.
    if [ "$purpose" = test ] && ! getent passwd libvirt-qemu >/dev/null; then
        as_root useradd --system --user-group --no-create-home -s /usr/sbin/nologin libvirt-qemu
    fi
}

name_packages() {
    if [ "$purpose" = run ] && have qemu-system-i386 && have qemu-img; then return; fi
    echo "This is not Debian or Ubuntu. Install your system's equivalents of these:" >&2
    echo "$listed" | sed -E 's/^([^ ]+ +)[^ ]+ +/  \1/' >&2
    [ "$purpose" = run ] || echo "  and Chromium, Node.js and npm" >&2
    have qemu-system-i386 && have qemu-img || exit 1
}

# Stamps hold a checksum of what was installed from, and where, since a .venv cannot be moved.
current() { [ "$(cat "$1" 2>/dev/null)" = "$(pwd | cat - "$2" | cksum)" ]; }
stamp() { pwd | cat - "$2" | cksum >"$1"; }

pip_install() {
    if ! .venv/bin/python -m pip --version >/dev/null 2>&1; then
        find_python || { echo "eaas needs Python 3.11 or later, with venv." >&2; exit 1; }
        "$python" -m venv --clear .venv
    fi
    .venv/bin/python -m pip install --quiet --editable ".${1:+[$1]}"
}

# The tests' packages take minutes, as the system's do, so both come at once. If this try fails for
# want of a system package, the one below makes up for it.
if [ "$purpose" = test ] && [ ! -d .venv ] && find_python; then
    pip_install dev >/dev/null 2>&1 &
fi
if have apt-get && have dpkg-query; then install_debian_packages; else name_packages; fi
wait

if ! current ".venv/$purpose.stamp" pyproject.toml; then
    echo "Installing Python packages into .venv"
    extras=
    [ "$purpose" = run ] || extras=dev
    if pkg-config --exists libvirt 2>/dev/null; then extras=${extras:+$extras,}libvirt; fi
    pip_install "$extras"
    stamp .venv/run.stamp pyproject.toml
    stamp ".venv/$purpose.stamp" pyproject.toml
fi

# Without Ruffle all else still plays, and `eaas doctor` goes on naming it.
if echo "$listed" | grep -q ' run:web '; then
    .venv/bin/eaas install >/dev/null || [ "$purpose" = run ]
fi

if [ "$purpose" = test ]; then
    if ! current node_modules/.stamp package-lock.json; then
        npm ci --no-audit --no-fund
        stamp node_modules/.stamp package-lock.json
    fi
    have chromium || .venv/bin/playwright install --with-deps chromium
fi

# In an environment of its own, since it chooses other versions of libraries that eaas uses.
peers=tests/benchmarks/selkies.txt
if [ "$level" = bench ] && ! current build/selkies/stamp $peers; then
    .venv/bin/python -m venv --clear build/selkies
    build/selkies/bin/python -m pip install --quiet --requirement $peers
    stamp build/selkies/stamp $peers
fi
