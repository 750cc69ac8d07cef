; Turns from blue to white at one key, narrows its video mode at the next, and ends at the third.
        org 0x100
        mov ax, 0x13
        int 0x10
        push 0xA000
        pop es
        mov al, 1
        call show
        mov al, 15
        call show
        mov dx, 0x3D4           ; not through the BIOS, which would first clear the screen
        mov ax, 0x0011
        out dx, ax
        mov ax, 0x3F01
        out dx, ax
        jmp key

show:   xor di, di
        mov cx, 320 * 200
        rep stosb
key:    mov ah, 0
        int 0x16
        ret
