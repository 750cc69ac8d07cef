format: 1
name: WebKitGTK
homepage: https://webkitgtk.org/
driver: x11
programs:
  any:
    name: WebKitGTK
    # The distribution's own Python, since its bindings are built for no other.
    command: /usr/bin/python3
    advice: on Debian or Ubuntu, run `make install`, or install the `run:web` packages of deploy/packages.txt
    version_argument: >-
      -cimport ctypes; w = ctypes.CDLL("libwebkit2gtk-4.1.so.0");
      print(w.webkit_get_major_version(), w.webkit_get_minor_version(), w.webkit_get_micro_version(), sep=".")
    libraries:
      - lib/x86_64-linux-gnu/girepository-1.0/WebKit2-4.1.typelib
      - lib/aarch64-linux-gnu/girepository-1.0/WebKit2-4.1.typelib
      - lib64/girepository-1.0/WebKit2-4.1.typelib
      - lib/girepository-1.0/WebKit2-4.1.typelib
    capabilities: [sound, pause, reset]
    machine: {memory_mb: 1024}
    usual_memory_mb: 400
downloads:
  - name: ruffle
    version: 0.6.0
    url: https://registry.npmjs.org/@ruffle-rs/ruffle/-/ruffle-0.6.0.tgz
    sha256: f434cc95704c2cd594c8e0f06ae2dffa808b434da6723632c46b0e6a905c2a40
x11:
  mit_shm: true
  keyboard: characters
  native: true
  starts_early: true
  # JavaScriptCore fences its heaps and WebAssembly's memory with unused addresses.
  reserved_mb: 262144
  media: drives
  script: start.sh
  files:
    - {source: start.sh.j2, target: start.sh}
    - {source: preload, target: preload}
    - {source: browser, target: browser}
    - {source: pages, target: pages}
  # warcio needs six.
  python_modules: [warcio, six]
  drives: {cdrom: 4, floppy: 2}
  ready_file: ready
  web_archives: true
  missing_plugins:
    - {name: Java, media_types: [application/x-java], extension: .class}
    - {name: Shockwave, media_types: [application/x-director], extension: .dcr}
    - {name: Authorware, media_types: [application/x-authorware], extension: .aam}
    - {name: VRML, media_types: [model/vrml, x-world/x-vrml], extension: .wrl}
  # GTK's inspector and its choosers of characters.
  hotkeys: [Control*+Shift*+KeyI, Control*+Shift*+KeyD, Control*+Period, Control*+Semicolon]
  failures:
    - output: "eaas: the page has crashed"
      advice: WebKit's process for the page ended.
      message: The work has crashed. You can start it again.
    - output: "No module named 'gi'|Namespace \\w+ not available"
      advice: Install the `run:web` packages of deploy/packages.txt.
