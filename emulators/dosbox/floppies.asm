; Stays in memory, and gives DOS what DOSBox does not know of a floppy that has been changed.
;
; DOSBox has one label for a drive. This replaces it, in the answer to a search, with the eleven
; bytes of Y:\A or Y:\B. That file is empty where the floppy has no label.
;
;     nasm -f bin -o floppies.com floppies.asm

        cpu 186
        org 0x100
        jmp install

LABEL   equ 8
; Places in DOSBox's answer to a search, and in an extended FCB.
DRIVE   equ 0
PATTERN equ 1
WANTED  equ 12
FOUND   equ 21
NAME    equ 30
FCB_FOUND equ 6
FCB_DRIVE equ 7
FCB_NAME  equ 8

%macro call_dos 0
        pushf
        call far [cs:real_dos]
%endmacro

%macro save 0
        pusha
        push ds
        push es
%endmacro

%macro restore 0
        pop es
        pop ds
        popa
%endmacro

dos:    cmp ah, 0x4E
        je search
        cmp ah, 0x11
        je fcb_search
        jmp far [cs:real_dos]

search: call_dos
        jc return
        save
        call answer
        cmp byte [es:bx + FOUND], LABEL
        jne .done
        mov al, [es:bx + DRIVE]
        cmp al, 2
        jae .done
        call read_label
        jc .none
        lea si, [bx + PATTERN]
        call match
        jc .none
        lea di, [bx + NAME]
        call with_dot
.done:  restore
        clc
        jmp return
.none:  cmp byte [es:bx + WANTED], LABEL
        restore
        je .fail
        mov ah, 0x4F            ; files are wanted too
        call_dos
        jmp return
.fail:  mov ax, 18              ; no more files
        stc
return: sti
        retf 2                  ; with these flags

fcb_search:
        call_dos
        test al, al
        jnz .end
        save
        call answer
        cmp byte [es:bx], 0xFF
        jne .done
        cmp byte [es:bx + FCB_FOUND], LABEL
        jne .done
        mov al, [es:bx + FCB_DRIVE]
        dec al
        cmp al, 2
        jae .done
        call read_label
        jnc .copy
        restore
        mov al, 0xFF
        iret
.copy:  mov si, label
        lea di, [bx + FCB_NAME]
        mov cx, 11
        rep movsb
.done:  restore
.end:   iret

; Points ES:BX at the answer, and DS at this program.
answer: mov ah, 0x2F
        call_dos
        push cs
        pop ds
        cld
        ret

; Of drive AL. Sets the carry if there is none.
read_label:
        push bx
        add al, 'A'
        mov [file + 3], al
        mov dx, file
        mov ax, 0x3D00
        call_dos
        jc .end
        mov bx, ax
        mov dx, label
        mov cx, 11
        mov ah, 0x3F
        call_dos
        push ax
        mov ah, 0x3E
        call_dos
        pop ax
        cmp ax, 11
.end:   pop bx
        ret

; Sets the carry unless the label fits the pattern at ES:SI. An installer may ask for DISK2 itself.
match:  mov di, label
        mov cx, 8
        call .part
        jc .end
        lea si, [bx + PATTERN + 8]
        mov di, label + 8
        mov cx, 3
.part:  es lodsb
        cmp al, '*'
        je .end
        cmp al, '?'
        je .next
        mov ah, [di]
        or ax, 0x2020           ; in either letter case
        cmp al, ah
        stc
        jne .end
.next:  inc di
        loop .part
        clc
.end:   ret

; Writes the label to ES:DI as DOS does a file's name.
with_dot:
        mov si, label
        mov cx, 8
        rep movsb
        mov al, '.'
        stosb
        movsw
        movsb
        mov cx, 3
        call .trim
        jne .end
        dec di                  ; nothing follows the dot
        mov cx, 7
        call .trim
.end:   mov byte [es:di], 0
        ret
.trim:  cmp byte [es:di - 1], ' '
        jne .kept
        dec di
        loop .trim
        xor cx, cx
.kept:  ret

; DOSBox keeps the sectors that it last read in a buffer. To read from another cylinder empties it.
bios:   cmp ah, 2
        jne .on
        cmp dl, 2
        jae .on
        test al, al
        jz .on
        pusha
        mov al, 1
        test ch, ch
        mov cx, 0x0001
        jnz .read
        mov ch, 8
.read:  pushf
        call far [cs:real_bios]
        popa
.on:    jmp far [cs:real_bios]

file:   db "Y:\?", 0
label:  times 11 db 0
real_dos: dd 0
real_bios: dd 0

%macro hook 3
        mov ax, 0x3500 + %1
        int 0x21
        mov [%3], bx
        mov [%3 + 2], es
        mov dx, %2
        mov ax, 0x2500 + %1
        int 0x21
%endmacro

install:
        xor ax, ax              ; DOSBox shows the host's arrow until its mouse is reset
        int 0x33
        hook 0x21, dos, real_dos
        hook 0x13, bios, real_bios
        mov dx, (0x100 + install - $$ + 15) / 16
        mov ax, 0x3100
        int 0x21
