format: 1
id: director
name: Director player
description: >-
  ScummVM's own player for Macromedia Director projectors and movies, made for Windows or for
  Macintosh. It needs neither system.
emulator: scummvm
drives:
  - kind: cdrom
suits:
  formats:
    - {name: director, versions: [2, 4], plays: [documents, projectors]}
stand_in: {systems: [windows, mac]}
display: {width: 640, height: 480, colour_depth: 8}
