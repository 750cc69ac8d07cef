; Fills the screen with stripes that drift.
org 0x100

    mov ax, 0x13
    int 0x10
    push 0xA000
    pop es
frame:
    xor di, di
    inc bl
    mov al, bl
row:
    mov cx, 320
    rep stosb
    inc al
    cmp di, 64000
    jb row
    hlt
    jmp frame
