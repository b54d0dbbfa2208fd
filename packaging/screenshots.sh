#!/usr/bin/env bash
# Redraw the pictures in docs/images.
set -euo pipefail
cd "$(dirname "$0")/.."
shot() { python3 packaging/dev.py run screenshot "$2" "docs/images/$1.png" "${@:3}"; }

shot overview general-4m
shot image extreme-8m --tab image
shot field wide-field-8m --tab field --theme dark
shot workshop-1 general-4m --set guide_star.magnitude=13

study=$(mktemp -d)/study.toml
trap 'rm -r "$(dirname "$study")"' EXIT
python3 packaging/dev.py run optimize general-4m --set guide_star.magnitude=13 --save "$study" >/dev/null
printf '[study]\nvary = "wfs.pitch_m+dm.pitch_m=0.1:1.5:65:log"\noptimize = true\n' >>"$study"
shot workshop-2 "$study" --panel mirror
