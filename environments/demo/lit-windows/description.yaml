title: Lit Windows
artist: The eaas project
year: 2026
description: >-
  Five people are awake in a row of canal houses, and each believes that nobody else is. From the
  street their five tunes are one nocturne. Indoors, each is heard alone. The work is a handful of
  web pages and MIDI files without a single picture: every brick is a coloured box.
instructions: >-
  Click a window with someone in it to look inside, and any other to switch its light.
