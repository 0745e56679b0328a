#!/usr/bin/env bash
# Installs a packed Crosswind beside the oldest SDK that it supports, with npm and with pnpm, and runs a graph on each.
# Needs `temporal` on PATH.
set -euo pipefail

tarball=$(realpath "${1:?Usage: hosts.sh CROSSWIND_TARBALL [SDK_VERSION]}")
sdk=${2:-1.27.0}
here=$(realpath "$(dirname "$0")")
copy=$(mktemp -d)
unset "${!TEMPORAL_@}"

port=$(node -e "const s = net.createServer().listen(0, '127.0.0.1', () => { process.stdout.write(String(s.address().port)); s.close(); })")
TEMPORAL_VERSION_CHECK_DISABLED=true temporal server start-dev --headless --ip 127.0.0.1 --port "$port" >/dev/null 2>&1 &
server=$!
trap 'kill -9 "$server"; wait 2>/dev/null; rm -rf "$copy"' EXIT

host() {
  cp -R "$here/host" "$copy/$1"
  cd "$copy/$1"
  echo '{ "private": true }' >package.json
  "${@:2}" --save-exact --prefer-offline --ignore-scripts "$tarball" @temporalio/{client,worker,workflow}@"$sdk"
  timeout 90 sh -c "until temporal operator namespace describe -n default --address 127.0.0.1:$port; do sleep 0.5; done"
  timeout 120 node main.js "127.0.0.1:$port" "$sdk"
  node_modules/.bin/crosswind --version
}

host npm npm install --no-audit --no-fund >"$copy/npm.log" 2>&1 &
with_npm=$!
# Without hoisting, a package finds only what it declares.
host pnpm "$here/../../node_modules/.bin/pnpm" add --config.hoist=false >"$copy/pnpm.log" 2>&1 &
with_pnpm=$!

status=0
wait "$with_npm" || { status=1 && tail -n 40 "$copy/npm.log" >&2; }
wait "$with_pnpm" || { status=1 && tail -n 40 "$copy/pnpm.log" >&2; }
((status)) || echo "Hosts on SDK $sdk work, installed with npm and with pnpm."
exit "$status"
