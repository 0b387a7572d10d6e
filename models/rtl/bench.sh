#!/bin/sh
# Checks CORE.v against the model. Exits 0 if it passes, 1 if it fails, and 2 if it cannot be run.
# The simulator is Icarus Verilog if that is installed, or else Verilator 5. --waves writes CORE_bench.vcd.
set -eu
cd -- "$(dirname -- "$0")"

simulator=verilator
if command -v iverilog >/dev/null; then simulator=icarus; fi
waves=
for word; do
    case $word in
    icarus | verilator) simulator=$word ;;
    --waves) waves=yes ;;
    *)
        echo "usage: $0 [icarus | verilator] [--waves]" >&2
        exit 2
        ;;
    esac
done

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 2' HUP INT TERM
cp CORE.v CORE_bench.v "$work"

build() {
    (cd "$work" && "$@" CORE_bench.v CORE.v) >"$work/log" 2>&1 && return
    cat "$work/log" >&2
    echo "$0: $1 is not installed, or could not build the bench" >&2
    exit 2
}

if [ "$simulator" = icarus ]; then
    build iverilog -g2005 -o bench
    vvp -n "$work/bench" ${waves:++waves} || exit 1
else
    build verilator --binary -Wno-fatal --top-module CORE_bench -o bench ${waves:+--trace --trace-depth 1}
    "$work/obj_dir/bench" ${waves:++waves} || exit 1
fi
