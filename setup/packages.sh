# shellcheck shell=bash disable=SC2034
# Sourced by the demo, the test runner and CI: the Debian packages that each needs, and how to
# install those that are missing.

build_packages=(gcc libc6-dev make cmake ninja-build pkg-config libssl-dev zlib1g-dev libsodium-dev
    libzstd-dev unixodbc-dev)
# The -core packages hold the server's programs without a system service on port 3306.
demo_packages=("${build_packages[@]}" libcmocka-dev libmariadb-dev unixodbc odbcinst
    mariadb-server-core mariadb-client-core)
test_packages=("${demo_packages[@]}" mariadb-server mariadb-client galera-4 rsync lsof iproute2
    openssl libnss-wrapper libresolv-wrapper libpam-wrapper locales binutils git dpkg-dev file
    python3-pyodbc odbc-mariadb libiodbc2)
bench_packages=("${demo_packages[@]}" odbc-mariadb python3-pyodbc default-jdk-headless libmariadb-java)
sanitizer_packages=(clang libclang-rt-dev llvm)
# As Debian ships it, sphinxsearch starts no service.
client_packages=(python3-pandas libdbd-odbc-perl php-cli php-odbc r-cran-rodbc libreoffice-base
    libreoffice-base-drivers python3-uno sphinxsearch python3-sqlalchemy erlang-odbc tcl8.6
    tcl8.6-tdbc-odbc mono-mcs libmono-system-data4.0-cil g++ qt6-base-dev libqt6sql6-odbc libsoci-dev
    libboost-dev iodbc)
lint_packages=(clang-format clang-tidy shellcheck flake8)

install_missing() {
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian, so nothing is installed for you. Needed: $*" >&2
        return 0
    fi
    local states package missing=() as_root=()
    states=$(dpkg-query -W -f '<${Package} ${db:Status-Status}>')
    for package; do
        [[ $states == *"<$package installed>"* ]] || missing+=("$package")
    done
    ((${#missing[@]})) || return 0

    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing, and so is sudo. As root, run:" >&2
            echo "  apt-get install --no-install-recommends ${missing[*]}" >&2
            return 1
        fi
        as_root=(sudo)
    fi
    echo "Installing missing Debian packages${as_root[*]:+ with sudo}: ${missing[*]}"
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive
        apt-get -qq -o DPkg::Lock::Timeout=300)
    "${apt[@]}" update
    # --no-remove: rather fail than displace another maker's server.
    "${apt[@]}" install --no-install-recommends --no-remove "${missing[@]}" >/dev/null
}
