/* Records each character that its window is sent in C:\TYPED, as UTF-16. */
#include <windows.h>

#include <stdio.h>

static void record(WCHAR character) {
    FILE *typed = fopen("C:\\TYPED", "ab");
    fwrite(&character, sizeof character, 1, typed);
    fclose(typed);
}

static LRESULT CALLBACK on_message(HWND window, UINT message, WPARAM word, LPARAM more) {
    if (message == WM_CHAR)
        record(word);
    return DefWindowProcW(window, message, word, more);
}

int WINAPI WinMain(HINSTANCE instance, HINSTANCE previous, char *arguments, int show) {
    WNDCLASSW class = {.lpfnWndProc = on_message, .lpszClassName = L"typist"};
    MSG message;
    class.hbrBackground = GetStockObject(WHITE_BRUSH);
    RegisterClassW(&class);
    CreateWindowW(L"typist", L"", WS_POPUP | WS_VISIBLE, 0, 0, 400, 300, NULL, NULL, NULL, NULL);
    record('>');
    while (GetMessageW(&message, NULL, 0, 0)) {
        TranslateMessage(&message);
        DispatchMessageW(&message);
    }
    return 0;
}
