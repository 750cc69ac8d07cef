; Answers a key at once, with the whole screen and with sound. reflex.py describes the keys.
; It boots from a disc, or with DOS defined is a DOS program.
bits 16
%ifdef DOS
org 0x100
%else
org 0x7C00
    jmp 0:start
%endif

LOW equ 1193182 / 200
HIGH equ 1193182 / 2000

start:
    push cs
    pop ds
    sti
    mov ax, 0x12
    int 0x10
    xor bx, bx
.own_colour:
    mov ax, 0x1000
    int 0x10
    add bx, 0x0101
    cmp bl, 16
    jb .own_colour
    mov dx, 0x3CE
    mov ax, 0x0205                  ; each byte written is the colour of eight pixels
    out dx, ax
    push 0xA000
    pop es
    xor di, di
    xor al, al
.bar:
    mov cx, 5
    rep stosb
    inc al
    and al, 15
    cmp di, 80 * 480
    jb .bar

show:                               ; through the palette, which takes the guest no time
    mov dx, 0x3C8
    xor al, al
    out dx, al
    inc dx
    mov bx, [count]
    mov cx, 16
.colour:
    bt word [count], 0
    sbb al, al
    and al, 63
    out dx, al
    shr bx, 1
    sbb al, al
    and al, 63
    out dx, al
    mov al, 32
    out dx, al
    loop .colour

next_key:
    xor ah, ah
    int 0x16
    cmp al, 't'
    jne .not_tone
    mov byte [speaker], 3
.not_tone:
    mov bx, LOW
    cmp al, 'b'
    jne .pitch
    mov bx, HIGH
    inc word [count]
.pitch:
    mov al, 0xB6
    out 0x43, al
    mov al, bl
    out 0x42, al
    mov al, bh
    out 0x42, al
    mov al, [speaker]
    out 0x61, al
    cmp bx, HIGH
    je show
    jmp next_key

count: dw 0xA000
speaker: db 0
