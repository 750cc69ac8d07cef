# Each word is a beat: a note, "-" to hold it, or "." to rest. Instruments are General MIDI's.
beats_per_minute: 84
parts:
  piano:
    instrument: 0
    loudness: 82
    notes: >-
      D3 A3 F4  Bb2 F3 D4  F3 C4 A4  C3 G3 E4  G2 D3 Bb3  D3 A3 F4  E3 Bb3 G4  A2 E3 C#4
      D3 A3 F4  Bb2 F3 D4  F3 C4 A4  C3 G3 E4  G2 D3 Bb3  A2 F3 D4  A2 E3 C#4  D3 A3 D4
  cello:
    instrument: 42
    loudness: 78
    notes: >-
      D2 - -  Bb2 - -  A2 - F2  C3 - -  G2 - -  F2 - A2  G2 - -  A2 - -
      D3 - C3  Bb2 - -  A2 - F2  G2 - C3  Bb2 - G2  A2 - -  A2 - -  D2 - -
  baker:
    instrument: 71
    loudness: 86
    notes: >-
      A4 - -  F4 G4 A4  C5 - A4  G4 - -  Bb4 - D5  A4 - F4  G4 F4 E4  E4 - .
      A4 - D5  F5 - D5  C5 - A4  G4 - E4  D4 G4 Bb4  A4 - F4  E4 - -  D4 - .
  cradle:
    instrument: 10
    loudness: 76
    notes: >-
      D6 A5 F5  D6 - .  C6 A5 F5  E6 - .  D6 Bb5 G5  F6 - D6  Bb5 - G5  A5 - .
      F6 E6 D6  F6 - .  A6 F6 C6  E6 - .  D6 Bb5 G5  F5 A5 D6  C#6 - E6  D6 - .
  stars:
    instrument: 46
    loudness: 74
    notes: >-
      F5 - D5  . Bb4 F5  . . C5  . E5 G5  . . D5  . F5 A5  . . E5  . C#5 A4
      . D5 A5  . Bb5 F5  . . F5  . G5 C5  . . G5  . D5 F5  . A5 E5  F5 - .
