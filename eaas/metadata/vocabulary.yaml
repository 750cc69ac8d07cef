# The terms for evaluating CD-ROM art. docs/reference/rating.md says how to make your own.
format: 1
id: cd-rom-art-1

bases:
  - {id: original-hardware, label: Original hardware}
  - {id: documentation, label: Documentation}

aspects:
  - id: start
    label: Does not start, or crashes
    warning: The work may not start, or may crash.
    essential: true
  - id: picture
    label: Wrong colours or resolution
    warning: Colours or resolution may differ from the original.
  - id: animation
    label: Jerky, too fast or too slow
    warning: Movement may be jerky, too fast or too slow.
    suffers_from: [congestion]
    connection_warning: Movement may be jerky on your connection.
  - id: video
    label: Digital video fails
    warning: Video may not play properly.
  - id: sound
    label: Sound is missing or distorted
    warning: Sound may be missing or distorted.
    suffers_from: [dropouts]
    connection_warning: Sound may break up on your connection.
  - id: synchrony
    label: Sound is out of step
    warning: Sound may be out of step with the picture.
    suffers_from: [late-sound, delay]
    connection_warning: Sound may lag on your connection.
    better_muted: true
  - id: pointer
    label: The mouse misbehaves
    warning: The mouse may not respond as it should.
    suffers_from: [delay]
    connection_warning: The work may answer late on your connection.
  - id: keys
    label: The keyboard misbehaves
    warning: The keyboard may not respond as it should.
  - id: network
    label: Cannot reach the network
    warning: Parts that need the network may not work.
  - id: sequence
    label: Intro, ending or loop fails
    warning: The intro, the ending or the loop may not play as intended.
  - id: desktop
    label: The desktop looks wrong
    warning: The system's icons, windows or pointer may differ from the original.

groups:
  - label: Technical features
    features:
      - id: platform
        label: Platform
        choices:
          - {id: mac, label: Macintosh}
          - {id: windows, label: Windows}
          - {id: hybrid, label: Macintosh and Windows}
          - {id: dos, label: DOS}
          - {id: other, label: Other}
      - id: resolution
        label: Resolution
        choices:
          - {id: lower, label: Below 640 × 480}
          - {id: vga, label: 640 × 480}
          - {id: svga, label: 800 × 600}
          - {id: xga, label: 1024 × 768}
          - {id: other, label: Other}
      - id: colour_depth
        label: Colour depth
        choices:
          - {id: monochrome, label: Black and white}
          - {id: colours-16, label: 16 colours}
          - {id: colours-256, label: 256 colours}
          - {id: thousands, label: Thousands}
          - {id: millions, label: Millions}
      - id: animation
        label: Animation
        choices:
          - {id: still, label: Still images, needs: [picture]}
          - {id: objects, label: Moving objects, needs: [animation]}
          - {id: full-screen, label: Whole screen, needs: [animation]}
      - id: network
        label: Network
        choices:
          - {id: unused, label: Not used}
          - {id: optional, label: Enhances the work}
          - {id: required, label: Required, needs: [network]}
      - {id: digital_video, label: Digital video, needs: [video]}
      - {id: synchronous_sound, label: Synchronous sound, needs: [sound, synchrony]}
  - label: Dramaturgy
    features:
      - {id: interactive, label: Interactive, needs: [pointer, keys]}
      - {id: beginning_and_end, label: Beginning and end, needs: [sequence]}
      - {id: loop, label: Runs in a loop, needs: [sequence]}
      - {id: intro_sequence, label: Intro sequence, needs: [sequence]}
      - {id: loading_sequence, label: Loading sequence, needs: [sequence]}
      - {id: full_screen, label: Full screen}
      - {id: system_pointer, label: System's pointer}
      - {id: icons_and_windows, label: Icons and windows, needs: [desktop]}
