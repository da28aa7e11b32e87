#!/usr/bin/env bash
# Builds npm's odbc, as package-lock.json pins it, in a cache outside the checkout, once.
# With --folder it only prints where the modules are, and fails if they are not there yet.
set -euo pipefail
cd "$(dirname "${BASH_SOURCE[0]}")"
cache=${XDG_CACHE_HOME:-$HOME/.cache}/turnout
root=$cache/npm-odbc-$(sha256sum <package-lock.json | cut -c -12)

if [[ ${1:-} == --folder ]]; then
    command -v node >/dev/null && [[ -d $root ]] && echo "$root/node_modules"
    exit
fi

# shellcheck source=setup/packages.sh
. ../../../setup/packages.sh
install_missing g++ make python3 unixodbc-dev
command -v npm >/dev/null || install_missing npm
mkdir -p "$cache"
exec 9<"$cache"
flock 9
[[ -d $root ]] && exit

echo "Building npm's odbc in $root"
rm -rf "$root.new"
mkdir "$root.new"
cp package.json package-lock.json "$root.new"
cd "$root.new"
npm ci --silent --ignore-scripts
# From its source and this node's own headers, so that nothing comes but from the registry.
prefix=$(node -p 'path.resolve(process.execPath, "../..")')
(cd node_modules/odbc && CXXFLAGS='-O0 -g0' npm_config_nodedir=$prefix npm run --silent build) \
    >build.log 2>&1 || { tail -n 40 build.log >&2 && exit 1; }
mv "$root.new" "$root"
