format: 1
name: mpv
homepage: https://mpv.io/
driver: x11
programs:
  movie:
    command: mpv
    advice: on Debian or Ubuntu, run `sudo apt install mpv`
    capabilities: [sound, pause, reset]
    machine: {memory_mb: 384}
options:
  loop:
    description: Each film or track repeats until the visitor chooses another.
    type: boolean
    default: false
x11:
  mit_shm: true
  native: true
  media: drives
  all_media: true
  script: start.sh
  files:
    - {source: start.sh.j2, target: start.sh}
    - {source: mpv.conf, target: mpv.conf}
    - {source: playlist.py, target: playlist.py}
    - {source: player/main.lua, target: player/main.lua}
    - {source: player/controls.lua, target: player/controls.lua}
    - {source: player/panorama.lua, target: player/panorama.lua}
  drives: {cdrom: 1, floppy: 1}
  ready_file: ready
  failures:
    - output: "eaas: nothing to play"
      advice: This work's media hold no film or sound that the movie player knows.
