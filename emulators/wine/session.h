/* The session's folder, which start.sh links into the prefix and no drive shows. */
#include <windows.h>

static HANDLE open_in_session(const WCHAR *name, DWORD access) {
    WCHAR path[4096 + MAX_PATH];
    DWORD length = GetEnvironmentVariableW(L"WINECONFIGDIR", path, 4096);
    if (!length || length >= 4096) return INVALID_HANDLE_VALUE;
    path[1] = '\\';
    wsprintfW(path + length, L"\\session\\%s", name);
    return CreateFileW(path, access, FILE_SHARE_READ | FILE_SHARE_WRITE, NULL, OPEN_EXISTING, 0, 0);
}
