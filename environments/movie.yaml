format: 1
id: movie
name: Movie player
description: >-
  Plays discs that hold only films or sound, among them Video CDs, audio CDs and QuickTime VR
  panoramas. It has a list to choose from, and can pause, seek and loop.
emulator: mpv
drives:
  - kind: cdrom
  - kind: floppy
suits:
  formats: [quicktime, avi, mpeg, flic, mp4, asf, realmedia, smacker, bink, flv,
            audio-cd, wav, aiff, mp3, au, voc, ogg, flac]
stand_in: {systems: [windows, mac]}
display: {width: 640, height: 540, colour_depth: 32}
