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
  formats:
    - {name: director, versions: [5, 12], plays: [documents, projectors], needs_runtime: true}
stand_in:
  systems: [windows]
  option: windows_version
  names:
    win31: Windows 3.1
    win95: Windows 95
    win98: Windows 98
    winme: Windows Me
    nt40: Windows NT 4.0
    win2k: Windows 2000
    winxp: Windows XP
display: {width: 800, height: 600, colour_depth: 32}
