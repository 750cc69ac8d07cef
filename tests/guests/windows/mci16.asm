; A 16-bit Windows program that sends its arguments to MCI, but only on a screen of DEPTH bits.
bits 16

        db "MZ"
        dw 0x40, 1, 0, 4, 0, 0xFFFF, 0, 0, 0, 0, 0, 0x40
        times 0x3C - ($ - $$) db 0
        dd header

header: db "NE", 5, 10
        dw entries - header, 2
        dd 0
        dw 0x0302, 2, 1024, 8192        ; flags, data segment, heap, stack
        dw 0, 1, 0, 2                   ; IP, CS, SP, SS
        dw 2, 4, 0                      ; segments, modules, non-resident names
        dw segments - header, names - header, names - header, modules - header, imports - header
        dd 0
        dw 0, 4, 0                      ; movable entries, alignment, resources
        db 2, 0
        dw 0, 0, 0, 0x030A

segments:
        dw (code - $$) >> 4, code_end - code, 0x0140, code_end - code
        dw (data - $$) >> 4, 16, 0x0041, 16
names:  db 5, "MCI16", 0, 0, 0
modules:
        dw kernel - imports, user - imports, gdi - imports, mmsystem - imports
imports:
        db 0
kernel: db 6, "KERNEL"
user:   db 4, "USER"
gdi:    db 3, "GDI"
mmsystem:
        db 8, "MMSYSTEM"
entries:
        dw 0

%macro call_far 1
        db 0x9A
%1:     dw 0xFFFF, 0
%endmacro

%macro import 3
        db 3, 1
        dw %1 - code, %2, %3
%endmacro

        align 16, db 0
code:   call_far InitTask
        push es                         ; the arguments, for the last call
        push bx
        push di
        call_far InitApp
        push 0
        call_far GetDC
        push ax
        push 12                         ; BITSPIXEL
        call_far GetDeviceCaps
        cmp ax, DEPTH
        jne leave_now
        times 4 push 0
        call_far mciSendString
leave_now:
        mov ax, 0x4C00
        int 0x21
code_end:
        dw 5
        import InitTask, 1, 91
        import InitApp, 2, 5
        import GetDC, 2, 66
        import GetDeviceCaps, 3, 80
        import mciSendString, 4, 702

        align 16, db 0
data:   times 16 db 0
