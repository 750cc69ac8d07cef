/* A blue window whose cursor is a white square of 32 pixels, with its hot spot at 8, 4. It is
 * hidden in the lowest quarter. A key moves it to 500, 100, and keeps the window's corner changing. */
#include <windows.h>

#include <string.h>

static HCURSOR square;

static LRESULT CALLBACK handle(HWND window, UINT message, WPARAM word, LPARAM more) {
    if (message == WM_MOUSEMOVE) {
        SetCursor(HIWORD(more) < 360 ? square : NULL);
    } else if (message == WM_KEYDOWN) {
        SetCursorPos(500, 100);
        SetTimer(window, 1, 200, NULL);
    } else if (message == WM_TIMER) {
        HDC screen = GetDC(window);
        PatBlt(screen, 0, 479, 1, 1, DSTINVERT);
        ReleaseDC(window, screen);
    } else if (message != WM_SETCURSOR) {
        return DefWindowProcA(window, message, word, more);
    }
    return 0;
}

int main(void) {
    WNDCLASSA class = {.lpfnWndProc = handle, .lpszClassName = "cursors"};
    BYTE opaque[128] = {0}, white[128];
    MSG message;
    memset(white, 255, sizeof white);
    square = CreateCursor(NULL, 8, 4, 32, 32, opaque, white);
    class.hbrBackground = CreateSolidBrush(RGB(0, 0, 255));
    RegisterClassA(&class);
    SetForegroundWindow(
        CreateWindowA("cursors", "", WS_POPUP | WS_VISIBLE, 0, 0, 640, 480, 0, 0, 0, 0));
    while (GetMessageA(&message, NULL, 0, 0) > 0) DispatchMessageA(&message);
    return 0;
}
