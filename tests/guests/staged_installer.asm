; An installer on CD that restarts the machine after each step, as that of Windows 98 does: first
; it writes a partition table, then the partition's boot sector. The installed system is blue.
; Started when there is nothing left to do, it is green.
bits 16
org 0x7C00

SECTOR equ 0x9000

    jmp 0:install
install:
    xor ax, ax
    mov ds, ax
    mov es, ax
    mov dx, 0x0080
    mov cx, 1
    mov si, table
    call step
    inc cx
    mov si, system
    call step
    mov bl, 2
    jmp system.fill

step:
    mov ax, 0x0201
    mov bx, SECTOR
    int 0x13
    cmp word [SECTOR + 510], 0xAA55
    jne .write
    ret
.write:
    mov ax, 0x0301
    mov bx, si
    int 0x13
    mov al, 0xFE
    out 0x64, al
    jmp $

table:
    xor ax, ax
    mov es, ax
    mov ax, 0x0201
    mov bx, SECTOR
    mov cx, 2
    int 0x13
    cmp word [es:SECTOR + 510], 0xAA55
    jne $
    jmp bx
    times 446 - ($ - table) db 0
    db 0x80, 0, 2, 0, 6, 0, 2, 0
    dd 1, 1
    times 510 - ($ - table) db 0
    dw 0xAA55

system:
    mov bl, 1
.fill:
    mov ax, 0x0013
    int 0x10
    push 0xA000
    pop es
    xor di, di
    mov cx, 64000
    mov al, bl
    rep stosb
.idle:
    hlt
    jmp .idle
    times 510 - ($ - system) db 0
    dw 0xAA55
    times 2048 - ($ - $$) db 0
