/* An installer and what it installs.
 *
 * -DINSTALLS=FOLDER  copies PIECE.BIN from its own folder to C:\FOLDER\FOLDER.EXE and sets a
 *                    registry value, after Enter or, with -DSILENT, at once and with no window.
 * -DLIBRARY          is a library.
 * Otherwise it is the work, which with -DLINKED needs that library. Its window is green once it has
 * been installed, with red added for the argument /red and blue on Windows XP. The key C crashes it,
 * and it notes its start in C:\NOTE.INI.
 */
#include <string.h>
#include <windows.h>

#define QUOTED(word) #word
#define TEXT_OF(word) QUOTED(word)
#define KEY "Software\\Installed"

#ifdef LIBRARY
__declspec(dllexport) int part(void) { return 0; }
#else
__declspec(dllimport) int part(void);

#ifdef INSTALLS
static int install(void) {
    CreateDirectoryA("C:\\" TEXT_OF(INSTALLS), NULL);
    CopyFileA("PIECE.BIN", "C:\\" TEXT_OF(INSTALLS) "\\UNINST.EXE", FALSE);
    RegSetValueA(HKEY_LOCAL_MACHINE, KEY, REG_SZ, "yes", 3);
    return !CopyFileA("PIECE.BIN", "C:\\" TEXT_OF(INSTALLS) "\\" TEXT_OF(INSTALLS) ".EXE", FALSE);
}
#endif

static LRESULT CALLBACK handle(HWND window, UINT message, WPARAM key, LPARAM more) {
    if (message == WM_KEYDOWN && key == 'C') *(volatile int *)(key - 'C') = 0;
#ifdef INSTALLS
    if (message == WM_KEYDOWN && key == VK_RETURN) ExitProcess(install());
#endif
    return DefWindowProcA(window, message, key, more);
}

int WINAPI WinMain(HINSTANCE instance, HINSTANCE previous, LPSTR arguments, int show) {
#ifdef SILENT
    return install();
#endif
#ifdef LINKED
    part();
#endif
#ifndef INSTALLS
    WritePrivateProfileStringA("piece", "started", "yes", "C:\\NOTE.INI");
#endif
    HKEY key;
    BOOL installed = !RegOpenKeyA(HKEY_LOCAL_MACHINE, KEY, &key);
    COLORREF colour = RGB(strstr(arguments, "/red") ? 255 : 40, installed ? 255 : 40,
                          LOBYTE(GetVersion()) == 5 ? 255 : 40);
    WNDCLASSA class = {.lpfnWndProc = handle,
                       .hbrBackground = CreateSolidBrush(colour),
                       .lpszClassName = "piece"};
    RegisterClassA(&class);
    CreateWindowA("piece", "Piece", WS_POPUP | WS_VISIBLE, 0, 0, GetSystemMetrics(SM_CXSCREEN),
                  GetSystemMetrics(SM_CYSCREEN), NULL, NULL, instance, NULL);
    for (MSG message; GetMessageA(&message, NULL, 0, 0);) DispatchMessageA(&message);
    return 0;
}
#endif
