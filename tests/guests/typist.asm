; Records each character that the BIOS reads: in C:\TYPED under DOS, or on the printer from BOOT.
bits 16
%ifdef BOOT
org 0x7C00
    mov al, '>'
record:
    xor ah, ah
    xor dx, dx
    int 0x17
    xor ah, ah
    int 0x16
    jmp record
times 510 - ($ - $$) db 0
dw 0xAA55
times (1 << 20) - 512 db 0
%else
org 0x100
    mov ah, 0x3C
    xor cx, cx
    mov dx, name
    int 0x21
record:
    mov bx, ax
    mov ax, 0x4202
    xor cx, cx
    xor dx, dx
    int 0x21
    mov ah, 0x40
    mov cx, 1
    mov dx, character
    int 0x21
    mov ah, 0x3E
    int 0x21
    xor ah, ah
    int 0x16
    mov [character], al
    mov ax, 0x3D01
    mov dx, name
    int 0x21
    jmp record
name: db "C:\TYPED", 0
character: db '>'
%endif
