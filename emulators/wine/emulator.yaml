format: 1
name: Wine
homepage: https://www.winehq.org/
driver: x11
programs:
  i386:
    command: wine
    advice: on Debian or Ubuntu, run `make install`, which adds the i386 architecture and wine32
    capabilities: [sound, pause, reset, keep-changes]
    machine: {memory_mb: 768}
options:
  windows_version:
    description: The Windows that programs are told they run on.
    type: choice
    choices: [win31, win95, win98, winme, nt40, win2k, winxp]
    default: win98
  code_page:
    description: The code page of programs that know no Unicode. 1252 is Western European.
    type: choice
    choices: ["1252", "1250", "1251", "1253", "1254", "1255", "1256", "1257", "874", "932", "936", "949", "950"]
    default: "1252"
  writable_copy:
    description: Runs the work from a copy that it can write to.
    type: boolean
    default: false
x11:
  media: files
  drives: {cdrom: 1, floppy: 1, disk: 1}
  system:
    drive: drive_c
    registry: [system.reg, user.reg, userdef.reg]
