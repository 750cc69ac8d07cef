format: 1
name: Wine
homepage: https://www.winehq.org/
driver: x11
programs:
  i386:
    command: wine
    advice: on Debian or Ubuntu, run `make install`, which adds the i386 architecture and wine32
    processors: [x86_64, i686]
    libraries: [lib/i386-linux-gnu/wine/i386-unix, lib/wine/i386-unix, lib32/wine/i386-unix]
    capabilities: [sound, pause, reset, change-medium, keep-changes]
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
  mit_shm: true
  keyboard: characters
  native: true
  agent: true
  opengl: true
  media: drives
  cd_audio: true
  midi: raw
  script: start.sh
  files:
    - {source: start.sh.j2, target: start.sh}
    - {source: launcher.exe, target: launcher.exe}
    - {source: preload, target: preload}
  drives: {cdrom: 1, floppy: 1, disk: 1}
  system:
    setup: setup/setup.sh
    drive: drive_c
    registry: [system.reg, user.reg]
    unsaved_keys:
      - Software/Wine($|/(Direct3D|Drives|Explorer|Fonts|Ports))
      - Software/Microsoft/Windows( NT)?/CurrentVersion/(Font|MMDevices|NetworkCards)
      - System/(MountedDevices|CurrentControlSet/(Control/(Class|DeviceClasses|Nls|Video)|Enum|Hardware))
      - Control Panel/International
      - Hardware
  failures:
    - output: "wine: Unhandled .* starting debugger"
      advice: The program crashed. Try another Windows version, or the work's original system.
      message: The work has crashed. You can start it again.
    - output: "eaas: cannot start|winevdm: can't exec"
      advice: Wine cannot start this program.
  missing_library:
    - Library (\S+) \(which is needed by .*\) not found
    - Could not load '(.+?)' required by
