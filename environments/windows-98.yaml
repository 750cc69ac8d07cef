format: 1
id: windows-98
name: Windows 98
description: >-
  A Pentium II with a Cirrus Logic card and a Sound Blaster 16. Its speed is limited, since the
  first edition of Windows 98 fails on fast processors.
emulator: qemu
machine:
  architecture: i386
  type: pc-i440fx-7.2
  cpu: pentium2
  memory_mb: 128
  video: cirrus
  sound: [sb16, adlib, pc-speaker]
  pointer: mouse
  acpi: true
options: {speed_limit: 125}
drives:
  - kind: cdrom
  - kind: floppy
boot: [disk]
system_disk: {}
software:
  - {name: Windows, version: "98", kind: system}
suits:
  runs: [win32, win16, dos]
  years: [1999, 2001]
display: {width: 800, height: 600, colour_depth: 16}
network: none
