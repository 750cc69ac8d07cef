; Prints what DOS and the BIOS say of the floppy in A:, on one line: its label by a search and by
; an FCB, whether that is DISK2, and its number of sectors.
org 0x100

    mov dx, answer
    mov ah, 0x1A
    int 0x21

    mov dx, any
    call search
    jc .by_fcb
    mov si, answer + 30
    mov cx, 12
    call print
.by_fcb:
    call bar
    mov dx, fcb
    mov ah, 0x11
    int 0x21
    test al, al
    jnz .by_name
    mov si, answer + 8
    mov cx, 11
    call print
.by_name:
    call bar
    mov dx, second
    call search
    mov dl, 'Y'
    jnc .say
    mov dl, 'N'
.say:
    call put
    call bar

    mov ax, 0x0201
    mov cx, 1
    xor dx, dx
    mov bx, answer
    int 0x13
    mov ax, [answer + 19]
digits:
    xor dx, dx
    div word [ten]
    push dx
    test ax, ax
    jz .last
    call digits
.last:
    pop dx
    add dl, '0'
    jmp put

search:
    mov cx, 8
    mov ah, 0x4E
    int 0x21
    ret
print:
    lodsb
    test al, al
    jz .end
    mov dl, al
    call put
    loop print
.end:
    ret
bar:
    mov dl, '|'
put:
    mov ah, 2
    int 0x21
    ret

ten:    dw 10
any:    db "A:\*.*", 0
second: db "A:\DISK2", 0
fcb:    db 0xFF, 0, 0, 0, 0, 0, 8, 1, "???????????"
        times 25 db 0
answer:
