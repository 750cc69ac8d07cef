/* The least that a work can do: it opens a window and paints it. */
#include <windows.h>

int main(void) {
    WNDCLASSA class = {.lpfnWndProc = DefWindowProcA, .lpszClassName = "magenta"};
    MSG message;
    class.hbrBackground = CreateSolidBrush(RGB(255, 0, 255));
    RegisterClassA(&class);
    CreateWindowA("magenta", "", WS_POPUP | WS_VISIBLE, 0, 0, 640, 480, 0, 0, 0, 0);
    while (GetMessageA(&message, NULL, 0, 0) > 0) DispatchMessageA(&message);
    return 0;
}
