format: 1
name: QEMU
homepage: https://www.qemu.org/
driver: qemu
options:
  speed_limit:
    description: Millions of instructions a second. 62 is about an early Pentium, and 8 a 386.
    type: choice
    choices: [none, "500", "250", "125", "62", "31", "16", "8", "4", "2", "1"]
    default: none
    added_later: true
  start_work:
    description: Have Windows, DOS or Mac OS 9 start the work's program.
    type: boolean
    default: true
    added_later: true
programs:
  i386:
    command: qemu-system-i386
    advice: on Debian or Ubuntu, run `sudo apt install qemu-system-x86`
    capabilities: [sound, pause, reset, change-medium, add-medium, keep-changes, print, freeze]
    machine:
      type: pc-i440fx-7.2
      cpu: pentium3
      memory_mb: 64
      video: vga
      sound: [sb16, pc-speaker]
      pointer: mouse
      acpi: true
      kvm: false
  ppc:
    command: qemu-system-ppc
    advice: on Debian or Ubuntu, run `sudo apt install qemu-system-ppc`
    capabilities: [pause, reset, change-medium, add-medium, keep-changes, freeze]
    machine: {type: mac99, cpu: g4, memory_mb: 256}
