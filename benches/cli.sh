#!/usr/bin/env bash
# Times huff on one large file in the page cache, writing to /dev/null.
#
#   benches/cli.sh zstd FILE      one thread against zstd -1, in both directions; needs zstd
#   benches/cli.sh threads FILE   arithmetic coding on two threads against one
#
# HUFF names the binary (default: huff), and RUNS the runs of each command (default: 11).
set -euo pipefail
shopt -s inherit_errexit
export LC_ALL=C

if [[ $# -ne 2 || ! $1 =~ ^(zstd|threads)$ || ! -f $2 ]]; then
  echo "usage: $0 zstd|threads FILE" >&2
  exit 1
fi
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
huff=${HUFF:-huff} plain=$2 coded=$scratch/coded

microseconds() {
  local start=${EPOCHREALTIME/./}
  eval "$1" >/dev/null
  echo $((${EPOCHREALTIME/./} - start))
}

# The two commands take turns, so that a machine whose speed drifts slows both alike.
compare() {
  local run ours theirs
  for ((run = 0; run < ${RUNS:-11}; run++)); do
    ours=$(microseconds "$2")
    theirs=$(microseconds "$3")
    echo $((1000 * theirs / ours)) "$ours" "$theirs"
  done | sort -n | awk -v job="$1" '{ ratio[NR] = $1 / 1000; ours[NR] = $2; theirs[NR] = $3 }
    END { m = int((NR + 1) / 2)
      if (NR) printf "%s: median %.2f times as fast (%.2f s against %.2f s), range %.2f to %.2f\n",
        job, ratio[m], ours[m] / 1e6, theirs[m] / 1e6, ratio[1], ratio[NR] }'
}

# Making the coded copies also brings the file into the page cache.
if [[ $1 == zstd ]]; then
  "$huff" "$plain" -o "$coded.huf"
  zstd -q -1 "$plain" -o "$coded.zst"
  compare compress '"$huff" -T1 -c "$plain"' 'zstd -q -1 --single-thread -c "$plain"'
  compare decompress '"$huff" -T1 -dc "$coded.huf"' 'zstd -q -dc "$coded.zst"'
else
  "$huff" --arithmetic "$plain" -o "$coded.huf"
  compare compress '"$huff" -T2 --arithmetic -c "$plain"' '"$huff" -T1 --arithmetic -c "$plain"'
  compare decompress '"$huff" -T2 -dc "$coded.huf"' '"$huff" -T1 -dc "$coded.huf"'
fi
