#!/usr/bin/env bash
# Times huff on one large file in the page cache, writing to /dev/null. Needs hyperfine.
#
#   benches/cli.sh zstd FILE      one thread against zstd -1, in both directions; needs zstd
#   benches/cli.sh threads FILE   arithmetic coding on one thread against two
#
# HUFF names the binary (default: huff), and RUNS the runs of each command (default: 5).
set -euo pipefail

if [[ $# -ne 2 || ! $1 =~ ^(zstd|threads)$ || ! -f $2 ]]; then
  echo "usage: $0 zstd|threads FILE" >&2
  exit 1
fi
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
export HUFF=${HUFF:-huff} PLAIN=$2 CODED=$scratch/coded

compare() {
  hyperfine --runs "${RUNS:-5}" --output null "$@"
}

# Making the coded copies also brings the file into the page cache.
if [[ $1 == zstd ]]; then
  "$HUFF" "$PLAIN" -o "$CODED.huf"
  zstd -q -1 "$PLAIN" -o "$CODED.zst"
  compare '"$HUFF" -T1 -c "$PLAIN"' 'zstd -1 --single-thread -c "$PLAIN"'
  compare '"$HUFF" -T1 -dc "$CODED.huf"' 'zstd -dc "$CODED.zst"'
else
  "$HUFF" --arithmetic "$PLAIN" -o "$CODED.huf"
  compare -L n 1,2 '"$HUFF" -T{n} --arithmetic -c "$PLAIN"'
  compare -L n 1,2 '"$HUFF" -T{n} -dc "$CODED.huf"'
fi
