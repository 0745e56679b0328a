#!/usr/bin/env bash
# Installs this project from a packed Crosswind, and runs it against a dev server. Needs `temporal` on PATH.
set -euo pipefail

tarball=$(realpath "${1:?Usage: check.sh CROSSWIND_TARBALL}")
copy=$(mktemp -d)
started=()
finish() {
  status=$?
  if ((${#started[@]})); then kill -9 "${started[@]}" 2>/dev/null || true; fi
  wait 2>/dev/null
  if ((status)); then tail -n 40 "$copy"/*.log >&2 || true; fi
  rm -rf "$copy"
}
trap finish EXIT

cp -R "$(dirname "$0")"/{package.json,tsconfig.json,src} "$copy"
cd "$copy"
unset "${!TEMPORAL_@}"
npm install --no-audit --no-fund "$tarball"
npm run build
npx crosswind demo --until prepareWeather >demo.log 2>&1

port=$(node -e "const s = net.createServer().listen(0, '127.0.0.1', () => { process.stdout.write(String(s.address().port)); s.close(); })")
TEMPORAL_VERSION_CHECK_DISABLED=true temporal server start-dev --headless --ip 127.0.0.1 --port "$port" >server.log 2>&1 &
started+=($!)
export TEMPORAL_ADDRESS=127.0.0.1:$port
timeout 90 sh -c 'until temporal operator namespace describe -n default >/dev/null 2>&1; do sleep 0.5; done'
node dist/worker.js >worker.log 2>&1 &
started+=($!)

timeout 300 node dist/client.js | tee client.log
grep -q '^AUC 0\.[5-9]' client.log
grep -q '^12 of 12 steps done' client.log
grep -q '^Announcement: version 1 is at published/hosted.json' worker.log
cmp published/hosted.json .crosswind/models/hosted/v1/model.json
echo 'The example host works.'
