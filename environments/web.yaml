format: 1
id: web
name: Web browser with Flash
description: >-
  Shows a disc's pages in a browser that forgives what those of the period forgave. Ruffle plays
  Flash, in a page or by itself.
emulator: web
# A set's discs are all there at once, so none has to be changed.
drives:
  - kind: cdrom
  - kind: cdrom
  - kind: cdrom
  - kind: floppy
  - kind: floppy
suits:
  formats:
    - html
    - {name: flash, plays: [documents, projectors]}
stand_in: {systems: [windows, mac]}
display: {width: 1024, height: 768, colour_depth: 32}
