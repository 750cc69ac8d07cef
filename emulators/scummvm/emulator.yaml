format: 1
name: ScummVM
homepage: https://www.scummvm.org/
driver: x11
programs:
  director:
    command: scummvm
    advice: on Debian or Ubuntu, run `sudo apt install scummvm`
    capabilities: [sound, pause, reset]
x11:
  mit_shm: true
  keyboard: characters
  media: files
  arguments:
    - --config=home/scummvm.ini
    - --initial-cfg=scummvm.ini
    - --path=root
    - --start-movie={{ startup.in_root }}
    - --auto-detect
  variables: [SDL_AUDIODRIVER=pulseaudio]
  files:
    - {source: scummvm.ini, target: scummvm.ini}
    - {source: director-movie.j2, target: root/director-movie}
  drives: {cdrom: 4, floppy: 2}
  menu_title: ^(ScummVM|$)
  hotkeys:
    - Control*+Alt*
    - Control*+F[57]
    - Control*+Key[MQUZ]
    - Alt*+*Enter
    - Alt*+Key[SX]
  failures:
    - output: Cannot open main movie
      advice: ScummVM cannot read this Director file. Try the work on its original system.
    - output: "(?i)no game data found|could not find any game"
      advice: ScummVM does not know this program as a Director work. Choose a projector or a movie.
