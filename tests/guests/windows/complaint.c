/* A program that does nothing but complain. */
#include <windows.h>

int main(void) {
    return MessageBoxA(NULL, "Cannot open the file GARDEN.DAT.", "Garden", MB_ICONSTOP) != IDOK;
}
