#!/bin/sh
# Installs eaas in a bare Debian root, where no package of this machine can hide a missing one.
#   image [PYTEST ARGUMENTS]             builds the Dockerfile, and runs image.py on the result
#   install RELEASE [PYTEST ARGUMENTS]   runs `make test` on that release, with the last commit
set -eu
cd "$(dirname "$0")/../../.."
if [ "$(id -u)" != 0 ]; then
    echo "This needs root, to make and mount a Debian root." >&2
    exit 1
fi

# With mounts and processes of its own, nothing is left mounted when the folder is removed.
if [ -z "${BARE_FOLDER:-}" ]; then
    . deploy/apt.sh
    for package in bubblewrap buildah mmdebstrap; do
        installed $package || { apt_update && apt_install $package; }
    done
    BARE_FOLDER=$(mktemp -d /var/tmp/eaas.XXXXXX)
    export BARE_FOLDER
    trap 'rm -rf --one-file-system "$BARE_FOLDER"' EXIT
    trap exit INT TERM
    unshare -mpf --mount-proc --kill-child sh tests/deploy/checks/bare-root.sh "$@"
    exit
fi

export BUILDAH_ISOLATION=chroot CONTAINERS_STORAGE_CONF="$BARE_FOLDER/storage.conf"
cat >"$CONTAINERS_STORAGE_CONF" <<END
[storage]
driver = "overlay"
graphroot = "$BARE_FOLDER/storage"
runroot = "$BARE_FOLDER/run"
END

# Makes the container `base`, like Debian's slim image, so that no registry is needed.
bootstrap() {
    buildah from --name base scratch >/dev/null
    root=$(buildah mount base)
    mmdebstrap --variant=apt --dpkgopt=force-unsafe-io \
        --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/info/*' \
        --dpkgopt='path-exclude=/usr/share/locale/*' --dpkgopt='path-exclude=/usr/share/man/*' \
        "$1" "$root" http://deb.debian.org/debian
    rm "$root/etc/apt/sources.list"
    printf 'Types: deb\nURIs: http://deb.debian.org/%s\nSuites: %s\nComponents: main\n\n' \
        debian "$1 $1-updates" debian-security "$1-security" \
        >"$root/etc/apt/sources.list.d/debian.sources"
    printf '#!/bin/sh\nexit 101\n' | install /dev/stdin "$root/usr/sbin/policy-rc.d"
    # Behind a proxy, downloads need the certificates that this machine trusts.
    trusted=/etc/host-certificates.crt
    cp /etc/ssl/certs/ca-certificates.crt "$root$trusted"
    buildah config --env PIP_CERT=$trusted --env SSL_CERT_FILE=$trusted \
        --env NODE_EXTRA_CA_CERTS=$trusted --env LANG=C.UTF-8 \
        --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin base
}

check_image() {
    release=$(sed -nE 's/^FROM debian:([a-z]+)-slim$/\1/p' deploy/container/Dockerfile)
    bootstrap "$release"
    buildah commit --quiet --rm base "docker.io/library/debian:$release-slim"
    buildah build --jobs 2 --format docker --pull-never --file deploy/container/Dockerfile --tag eaas .
    unshare -n .venv/bin/pytest tests/deploy/checks/image.py --basetemp="$BARE_FOLDER/tests" "$@"
}

check_install() {
    bootstrap "$1"
    shift
    git clone --quiet . "$root/eaas"
    buildah run base sh -ec 'apt-get update -qq
        apt-get install -y -qq --no-install-recommends ca-certificates make'
    buildah run --env WITHOUT="${WITHOUT:-}" base make -C /eaas tools
    # Not in a chroot, where the kernel would deny the sandbox its user namespace.
    bwrap --bind "$root" / --bind /proc /proc --dev /dev --ro-bind /sys /sys --perms 1777 --tmpfs /dev/shm \
        --ro-bind /etc/resolv.conf /etc/resolv.conf --ro-bind /etc/hosts /etc/hosts --cap-add ALL \
        env -i HOME=/root LANG=C.UTF-8 PATH=/usr/local/bin:/usr/sbin:/usr/bin \
        PIP_CERT=$trusted WITHOUT="${WITHOUT:-}" make -C /eaas test ARGS="$*"
}

check=$1
shift
"check_$check" "$@"
