; C:\COMMAND.COM, which many works run by that name. It hands its command line to DOSBox's shell.
;
;     nasm -f bin -o command.com command.asm

        cpu 8086
        org 0x100

        mov sp, top
        mov bx, (0x100 + top - $$ + 15) / 16
        mov ah, 0x4A            ; leave the rest of the memory to the shell
        int 0x21
        mov [block + 4], cs
        mov [block + 8], cs
        mov [block + 12], cs
        mov dx, shell
        mov bx, block
        mov ax, 0x4B00
        int 0x21
        jc .end
        mov ah, 0x4D            ; its exit status
        int 0x21
.end:   mov ah, 0x4C
        int 0x21

shell:  db "Z:\COMMAND.COM", 0
block:  dw 0, 0x80, 0, 0x5C, 0, 0x6C, 0
        align 2
top     equ $ + 256
