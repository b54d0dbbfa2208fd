#!/usr/bin/env bash
# Redraw the pictures in docs/images.
set -euo pipefail
cd "$(dirname "$0")/.."
shot() { python3 packaging/dev.py run screenshot "$2" "docs/images/$1.png" "${@:3}"; }

shot overview general-4m
shot welcome general-4m --tab welcome
shot live soul-like --tab live --theme dark
shot budget tomography-8m --tab budget --set science.band=H \
    --set 'allocations.names=[Calibration,Dome seeing,Instrument]' --set 'allocations.rms_nm=[70,60,60]' \
    --set 'requirements.figures=[strehl,fwhm_mas]' --set 'requirements.values=[0.6,43]'
shot stars keck-laser --tab stars
shot exposure keck-like --tab exposure --set science.band=K
shot image extreme-8m --tab image
shot field multi-conjugate-8m --tab field --panel asterism --theme dark
shot fit keck-like --tab fit --panel errors
shot workshop-1 general-4m --set guide_star.magnitude=12

study=$(mktemp -d)/study.toml
trap 'rm -r "$(dirname "$study")"' EXIT
python3 packaging/dev.py run optimize general-4m --set guide_star.magnitude=12 --save "$study" >/dev/null
printf '[study]\nvary = "wfs.pitch_m+dm.pitch_m=0.1:1.5:65:log"\noptimize = true\n' >>"$study"
shot workshop-2 "$study" --panel mirror

printf 'format = 1\n[wfs]\nread_noise_e = 0.5\n[guide_star]\nkind = "laser"\n' >"$study"
python3 packaging/dev.py run optimize "$study" --save "$study" >/dev/null
cat >>"$study" <<'END'
[study]
view = "coverage"
pins = [
    ["guide_star.kind=natural", "guide_star.ring_count=0", "tomography.method=average"],
    ["guide_star.ring_count=0", "tomography.method=average"],
]
END
shot coverage "$study" --set guide_star.ring_count=4 --set guide_star.ring_radius_arcsec=9 \
    --set tomography.method=mmse
