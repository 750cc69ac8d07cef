format: 1
name: SheepShaver
homepage: https://github.com/kanjitalk755/macemu
driver: x11
programs:
  ppc:
    command: SheepShaver
    advice: get it from https://github.com/kanjitalk755/macemu and put it in /usr/local/bin
    version_argument: --help
    capabilities: [sound, pause, reset, keep-changes]
    machine: {memory_mb: 256}
rom:
  name: Power Macintosh ROM
  advice: SheepShaver needs the 4 MiB ROM of a PCI Power Macintosh, or a “Mac OS ROM” file.
  forms:
    - {sizes: [4194304], offset: 3199076, signature: "426F6F7420544E54"} # Boot TNT
    - {sizes: [4194304], offset: 3199076, signature: "426F6F7420416C6368656D79"} # Boot Alchemy
    - {sizes: [4194304], offset: 3199076, signature: "426F6F74205A616E7A69626172"} # Boot Zanzibar
    - {sizes: [4194304], offset: 3199076, signature: "426F6F742047617A656C6C65"} # Boot Gazelle
    - {sizes: [4194304], offset: 3199076, signature: "426F6F7420476F7373616D6572"} # Boot Gossamer
    - {sizes: [4194304], offset: 3199076, signature: "4E6577576F726C64"} # NewWorld
    - {signature: 3C434852502D424F4F543E} # <CHRP-BOOT>
options:
  jit:
    description: Translate the guest's code, which is faster but crashes some Director works.
    type: boolean
    default: false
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
  home_files: [.sheepshaver_nvram]
  bin_cue_mark: MODE1/2352
  command_key_mark: swap_opt_cmd
  startup_items: true
  error_dialogs: true # of a build with GTK
  follows_screen_depth: true
  # These quit, mount a host floppy, grab the pointer or fill the screen.
  hotkeys: [Control*+Escape, "Control*+F[15]", Control*+*Enter]
  failures:
    - output: Cannot map Low Memory Globals
      advice: This build of SheepShaver needs `sysctl vm.mmap_min_addr=0` on the server.
    - output: ERROR.*(Cannot (open|read) ROM|Invalid ROM file size)
      advice: SheepShaver could not read the ROM. Supply it again.
    - output: ERROR.*Unsupported ROM type
      advice: SheepShaver does not support this ROM. Supply one from a PCI Power Macintosh.
    - output: ERROR.*(Not enough|Cannot map RAM)
      advice: There is too little memory. Lower the environment's machine.memory_mb.
    - output: Unrecognized option '--config'
      advice: This SheepShaver is too old. Use a build from github.com/kanjitalk755/macemu.
    - output: "(?m)^ERROR: "
      advice: SheepShaver reported an error, which is in the server's log.
