format: 1
name: BasiliskII
homepage: https://basilisk.cebix.net/
driver: x11
programs:
  m68k:
    command: BasiliskII
    advice: on Debian, enable the contrib component and run `sudo apt install basilisk2`
    version_argument: --help
    capabilities: [sound, pause, reset, keep-changes]
    machine: {memory_mb: 32}
rom:
  name: Macintosh 68k ROM
  advice: BasiliskII needs a 32-bit clean ROM of 512 KiB or 1 MiB, such as a Quadra's.
  forms:
    - {sizes: [524288, 1048576], offset: 8, signature: 067C}
options:
  model:
    description: The model that the system is told of. Mac OS 8 needs the Quadra.
    type: choice
    choices: [iici, quadra-900]
    default: quadra-900
  cpu:
    description: The processor.
    type: choice
    choices: ["68020", "68030", "68040"]
    default: "68040"
  fpu:
    description: A floating-point unit.
    type: boolean
    default: true
  ignore_bad_memory:
    description: Carry on when a program touches memory that is not there.
    type: boolean
    default: true
  start_work:
    description: Have the Finder open the work's program.
    type: boolean
    default: true
    added_later: true
x11:
  mit_shm: true
  arguments: [--config, prefs]
  variables: [SDL_AUDIODRIVER=pulseaudio]
  files:
    - {source: prefs.j2, target: prefs}
  drives: {cdrom: 1, floppy: 2, disk: 3}
  home_files: [.basilisk_ii_xpram]
  bin_cue_mark: MODE1/2352
  command_key_mark: swap_opt_cmd
  startup_items: true
  error_dialogs: true # of a build with GTK
  # These quit, mount a host floppy, grab the pointer or fill the screen.
  hotkeys: [Control*+Escape, "Control*+F[15]", Control*+*Enter]
  failures:
    - output: ERROR.*(Cannot (open|read) ROM|Invalid ROM file size)
      advice: BasiliskII could not read the ROM. Supply it again.
    - output: ERROR.*Unsupported ROM type
      advice: BasiliskII does not support this ROM. Supply an undamaged one from a Quadra.
    - output: ERROR.*Not enough
      advice: There is too little memory. Lower the environment's machine.memory_mb.
    - output: ERROR.*Cannot map Low Memory Globals
      advice: This build of BasiliskII needs `sysctl vm.mmap_min_addr=0` on the server.
    - output: "(?m)^ERROR: "
      advice: BasiliskII reported an error, which is in the server's log.
