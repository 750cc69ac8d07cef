; Holds the A of 440 Hz: as a flute on the MPU-401, or with GUS defined on a Gravis UltraSound.
org 0x100

%macro send 2
    mov dx, %1
    mov al, %2
    out dx, al
%endmacro

%macro set 2
    send 0x343, %1
    mov dx, 0x344
    mov ax, %2
    out dx, ax
%endmacro

%ifdef GUS
    set 0x4C, 0x0100            ; out of reset
    set 0x4C, 0x0300
    set 0x0E, 0xCD00            ; fourteen voices, at 44,100 Hz
    set 0x44, 0
    xor bx, bx
wave:                           ; a square wave of a hundred samples
    set 0x43, bx
    mov al, 100
    cmp bl, 50
    jb .poke
    mov al, -100
.poke:
    mov dx, 0x347
    out dx, al
    inc bx
    cmp bl, 101
    jb wave
    send 0x342, 0               ; the first voice
    set 0x01, 1022              ; its speed, where 1024 is a sample at a time
    set 0x02, 0
    set 0x03, 0
    set 0x04, 0
    set 0x05, 100 << 9          ; its end
    set 0x0A, 0
    set 0x0B, 0
    set 0x0C, 0x0700            ; in the middle
    set 0x0D, 0x0300            ; no change of volume
    set 0x09, 0xF000
    set 0x00, 0x0800            ; loop
    send 0x240, 0
%else
    send 0x331, 0x3F            ; as a plain MIDI port
    send 0x330, 0xC0
    send 0x330, 73
    send 0x330, 0x90
    send 0x330, 69
    send 0x330, 127
%endif
    ret
