format: 1
id: mac-os-7
name: System 7
description: >-
  A Macintosh with a 68040, for System 7.1 to Mac OS 7.6.
emulator: basiliskii
machine: {memory_mb: 32}
options: {model: iici} # Systems before 7.5 may not start on a Quadra 900.
drives:
  - kind: cdrom
  - kind: floppy
boot: [disk]
system_disk: {}
rom: {}
software:
  - {name: Mac OS, version: "7", kind: system}
suits:
  runs: [mac68k]
  years: [1991, 1996]
display: {width: 640, height: 480, colour_depth: 8}
