format: 1
name: DOSBox
homepage: https://www.dosbox.com/
driver: x11
programs:
  i386:
    command: dosbox
    advice: on Debian or Ubuntu, run `sudo apt install dosbox`
    capabilities: [sound, pause, reset, change-medium, speed, keep-changes]
    machine: {memory_mb: 16, pointer: tablet}
options:
  cycles:
    description: Instructions a millisecond. 3000 is a slow 386, and 26000 a 486 at 66 MHz.
    type: integer
    range: [100, 500000]
    default: 20000
  video:
    description: The graphics card.
    type: choice
    choices: [svga_s3, svga_et4000, vesa_nolfb, vgaonly, ega, cga, tandy, hercules]
    default: svga_s3
  sound_blaster:
    description: The sound card, at port 220, IRQ 7 and DMA 1.
    type: choice
    choices: [sb16, sbpro2, sb2, none]
    default: sb16
  gravis_ultrasound:
    description: Adds that sound card, at port 240, IRQ 5 and DMA 3.
    type: boolean
    default: false
    added_later: true
  writable_copy:
    description: Runs the work from a copy on C:. With auto, only one that came as loose files.
    type: choice
    choices: [auto, "true", "false"]
    default: auto
    added_later: true
  ems:
    description: Expanded memory.
    type: boolean
    default: true
  keyboard:
    description: The layout that DOS gives to the keys.
    type: choice
    choices: [us, uk, gr, fr, it, sp, nl, sv, dk, "no", su, po, br]
    default: us
  after_program:
    description: What follows the program. `wait` leaves its last words up until a key is pressed.
    type: choice
    choices: [end, wait, prompt]
    default: wait
x11:
  mit_shm: true
  arguments: [-conf, dosbox.conf]
  # SDL 1.2's own driver tells PulseAudio each window title from the wrong thread, and can crash.
  variables:
    - SDL_AUDIODRIVER=alsa
    - ALSA_CONFIG_PATH=/proc/self/cwd/alsa.conf
    - PULSE_LATENCY_MSEC=18
  files:
    - {source: alsa.conf, target: alsa.conf}
    - {source: dosbox.conf.j2, target: dosbox.conf}
    - {source: mapper.map.j2, target: mapper.map}
    - {source: floppies.com, target: tools/FLOPPIES.COM}
  dos_drives: true
  drive_c:
    - {source: command.com, target: COMMAND.COM}
  drives: {cdrom: 1, floppy: 2, disk: 2}
  cd_audio: true
  midi: oss
  blank_disks: fat16
  ready_file: ready
  # DOS has no use for these keys. mapper.map.j2 binds them, and no other hotkey.
  controls: {next_disc: MetaLeft, faster: MetaRight, slower: ContextMenu, grab_pointer: NumpadEqual}
  keyboard: keyb
  middle_button_grabs: true
  failures:
    - output: "Exit to error"
      advice: DOSBox met something that it cannot emulate. Try the work in a QEMU environment.
