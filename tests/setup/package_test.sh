#!/usr/bin/env bash
# Packages a build, installs it outside the checkout, fails over with it, and removes it.
#   package_test.sh BUILD [GIT-URL]
# With a URL it packages a fresh clone instead, and BUILD only supplies the failover program.
# dpkg works under a temporary root, so this needs no privileges and leaves the system alone.
set -euo pipefail

build=$(realpath "${1:?Usage: package_test.sh BUILD [GIT-URL]}")
url=${2:-}
failover=$build/tests/setup/installed_failover
work=$(realpath "$(mktemp -d)")
trap 'rm -rf "$work"' EXIT
cd "$work"
export ODBCINI=$work/user.ini PATH=$PATH:/usr/sbin:/sbin
unset ODBCINSTINI

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

quietly() {
    "$@" >log 2>&1 || fail "$* printed: $(tail -n 30 log)"
}

in_root() {
    quietly dpkg --root="$work/root" --force-script-chrootless --force-not-root --log=/dev/null "$@"
}

# Under another root, dpkg would not know the system's packages, so dependencies are checked apart.
test_deb() {
    local depends library
    depends=$(dpkg-deb --field turnout_*.deb Depends)
    for library in libc6 libssl 'libodbc[0-9]' libodbcinst zlib1g libzstd odbcinst; do
        grep -qE "(^| )$library" <<<"$depends" || fail "$library is not among: $depends"
    done
    quietly dpkg-checkbuilddeps -I -d "$depends" -c '' <(echo "Source: turnout")

    mkdir -p root/etc root/var/lib/dpkg/{updates,info}
    printf '[Other]\nDriver=libother.so\n' >root/etc/odbcinst.ini
    export ODBCSYSINI=$work/root/etc
    in_root --force-depends --install turnout_*.deb
    sed -i 's/^\[Turnout\]$/&\nconnectTimeout=4321/' root/etc/odbcinst.ini
    in_root --force-depends --install turnout_*.deb # as an upgrade
    odbcinst -q -d -n Turnout | grep -qx connectTimeout=4321 || fail "an upgrade lost a default"
    odbcinst -q -d -n 'Turnout Compatible' | grep -qx compatibility=vendors ||
        fail "Turnout Compatible is not registered with its key"
    quietly "$failover" "$work/root"
    quietly root/usr/bin/turnout dsn add --no-password packaged SERVER=db1
    [[ -f root/usr/share/man/man1/turnout.1 && -f root/usr/include/turnout.h ]] ||
        fail "the man page or the header is missing"

    in_root --remove turnout
    [[ $(odbcinst -q -d) == "[Other]" ]] || fail "odbcinst.ini has: $(odbcinst -q -d)"
    [[ -z $(find root -ipath '*turnout*' -not -path 'root/var/*') ]] || fail "files were left"
}

# Each library that the tree's own command registers must be in that tree.
test_tree() {
    local library count=0
    while read -r library; do
        [[ $library == "$work/$1"/* && -f $library ]] || fail "$1 registers $library"
        count=$((count + 1))
    done < <("$1/bin/turnout" driver | sed -En 's/^(Driver|Setup) *= *//p')
    ((count >= 3)) || fail "$1 registers $count libraries"
}

if [[ $url ]]; then
    quietly git clone "$url" clone
    # Unoptimised, which is several times quicker to compile.
    quietly cmake -S clone -B built -DCMAKE_BUILD_TYPE=None
    [[ -f built/install_manifest.txt ]] || fail "installing as root would make the manifest root's"
    quietly cmake --build built --parallel "$(nproc)"
    quietly cpack --config built/CPackConfig.cmake -G DEB -B .
    rm -rf clone built _CPack_Packages
    test_deb
else
    quietly cpack --config "$build/CPackConfig.cmake" -B .
    rm -rf _CPack_Packages
    test_deb
    mkdir unpacked
    tar -C unpacked --strip-components=1 -xzf turnout-*.tar.gz
    test_tree unpacked
    DESTDIR=$work/staged quietly cmake --install "$build" --prefix /opt/any
    test_tree staged/opt/any
fi
echo "The package installs, fails over and is removed."
