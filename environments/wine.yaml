format: 1
id: wine
name: Wine, in place of Windows
description: >-
  Runs 16- and 32-bit Windows programs with no copy of Windows. It starts the work's program, with
  the disc as the CD-ROM drive D:.
emulator: wine
drives:
  - kind: cdrom
  - kind: floppy
suits:
  runs: [win32, win16]
display: {width: 800, height: 600, colour_depth: 32}
