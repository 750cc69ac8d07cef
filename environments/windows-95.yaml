format: 1
id: windows-95
name: Windows 95
description: >-
  A Pentium with a Cirrus Logic card and a Sound Blaster 16. Its speed is limited, since Windows 95
  fails on fast processors.
emulator: qemu
machine:
  architecture: i386
  type: pc-i440fx-7.2
  cpu: pentium
  memory_mb: 64
  video: cirrus
  sound: [sb16, adlib, pc-speaker]
  pointer: mouse
  acpi: false
options: {speed_limit: 62}
drives:
  - kind: cdrom
  - kind: floppy
boot: [disk]
system_disk: {}
software:
  - {name: Windows, version: "95", kind: system}
suits:
  runs: [win32, win16, dos]
  years: [1996, 1998]
display: {width: 640, height: 480, colour_depth: 16}
network: none
