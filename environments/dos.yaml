format: 1
id: dos
name: DOS
description: >-
  A 486 with Super VGA and a Sound Blaster 16, on DOSBox's own DOS. It starts the work's program
  and plays the disc's audio tracks.
emulator: dosbox
machine: {memory_mb: 16, pointer: tablet}
drives:
  - kind: cdrom
  - kind: floppy
  - kind: floppy
  - {kind: disk, size_mb: 500}
suits:
  runs: [dos]
  years: [1981, 1997]
display: {width: 640, height: 480, colour_depth: 8}
