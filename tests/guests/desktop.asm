; A system in one boot sector: a task bar, a chime, a pointer, and the name of any CD.
; With HUNG defined it stops at its picture, as a system does at its logo.
bits 16
org 0x7C00

ATA_DATA        equ 0x170
ATA_COMMAND     equ 0x177
SECTOR          equ 0x1000
VOLUME_LABEL    equ 40

%macro outb 2
    mov dx, %1
    mov al, %2
    out dx, al
%endmacro

    xor ax, ax
    mov ds, ax
    mov es, ax
    mov ss, ax
    mov sp, 0x7000
    cld
    mov ax, 0x12
    int 0x10
    mov ax, 0x09DB
    mov bx, 9
    mov cx, 160
    int 0x10
%ifdef HUNG
    cli
    hlt
%endif
    outb 0x43, 0xB6
    outb 0x42, 0x98
    outb 0x42, 0x0A
    outb 0x61, 3
    mov ax, 0xC205
    mov bh, 3
    int 0x15
    mov ax, 0xC207
    mov bx, on_mouse
    int 0x15
    mov ax, 0xC200
    mov bh, 1
    int 0x15
    sti
    call flip_pointer
turn:
    hlt
    mov eax, [wanted]
    cmp eax, [drawn]
    je .cd
    call flip_pointer
    mov [drawn], eax
    call flip_pointer
.cd:
    cmp byte [SECTOR + 1], 'C'
    je turn
    mov si, request_sense
    call send_packet
    mov si, read_descriptor
    call send_packet
    cmp byte [SECTOR + 1], 'C'
    jne turn
    mov ah, 2
    mov bx, 15
    mov dx, 0x1808
    int 0x10
    mov si, SECTOR + VOLUME_LABEL
    mov cx, 16
.letter:
    lodsb
    mov ah, 0x0E
    int 0x10
    loop .letter
    jmp turn

flip_pointer:
    pushad
    mov si, 63
.pixel:
    mov cx, si
    mov dx, si
    and cx, 7
    shr dx, 3
    add cx, [drawn]
    add dx, [drawn + 2]
    mov ax, 0x0C8F
    xor bx, bx
    int 0x10
    dec si
    jns .pixel
    popad
    ret

on_mouse:
    pusha
    mov bp, sp
    movsx ax, byte [bp + 24]
    add [cs:wanted], ax
    movsx ax, byte [bp + 22]
    sub [cs:wanted + 2], ax
    popa
    retf

; si = packet
send_packet:
    outb 0x176, 0xA0
    outb 0x171, 0
    outb 0x174, 0
    outb 0x175, 2048 >> 8
    outb ATA_COMMAND, 0xA0
    call wait_for_drive
    mov dx, ATA_DATA
    mov cx, 6
    rep outsw
    mov di, SECTOR
.word:
    call wait_for_drive
    test al, 0x08
    jz .done
    mov dx, ATA_DATA
    insw
    jmp .word
.done:
    ret

wait_for_drive:
    mov dx, ATA_COMMAND
    in al, dx
    test al, 0x80
    jnz wait_for_drive
    ret

read_descriptor:    db 0x28, 0, 0, 0, 0, 16, 0, 0, 1, 0, 0, 0
request_sense:      db 0x03, 0, 0, 0, 18, 0, 0, 0, 0, 0, 0, 0
wanted:             dw 320, 280
drawn:              dw 320, 280

    times 510 - ($ - $$) db 0
    dw 0xAA55
