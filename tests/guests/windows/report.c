/* Writes what a program finds into C:\REPORT.TXT, changes a file and a registry value, and waits. */
#include <windows.h>

#include <stdio.h>

static void line(FILE *report, const char *name, const WCHAR *value) {
    char text[2000];
    WideCharToMultiByte(CP_UTF8, 0, value, -1, text, sizeof text, NULL, NULL);
    fprintf(report, "%s=%s\n", name, text);
}

int WINAPI WinMain(HINSTANCE instance, HINSTANCE previous, char *arguments, int show) {
    WCHAR text[1000] = L"";
    DWORD runs = 0, size = sizeof runs, version = GetVersion();
    HKEY key;
    FILE *report = fopen("C:\\REPORT.TXT", "wb"), *beside = fopen("BESIDE.TXT", "wb");
    GetCurrentDirectoryW(1000, text);
    line(report, "folder", text);
    line(report, "command", GetCommandLineW());
    GetVolumeInformationW(L"D:\\", text, 1000, NULL, NULL, NULL, NULL, 0);
    line(report, "label", text);
    for (char root[] = "A:\\"; *root <= 'Z'; ++*root)
        if (GetDriveTypeA(root) > DRIVE_NO_ROOT_DIR)
            fprintf(report, "drive %c=%u\n", *root, GetDriveTypeA(root));
    fprintf(report, "floppy file=%d\n", GetFileAttributesA("A:\\NOTE.TXT") != -1);
    fprintf(report, "version=%d.%d\n", LOBYTE(version), HIBYTE(version));
    fprintf(report, "code page=%u\n", GetACP());
    fprintf(report, "screen=%dx%d\n", GetSystemMetrics(SM_CXSCREEN), GetSystemMetrics(SM_CYSCREEN));
    fprintf(report, "writes beside itself=%d\n", beside != NULL);
    fprintf(report, "own library=%d\n", GetProcAddress(LoadLibraryA("wing32.dll"), "own") != NULL);
    RegCreateKeyA(HKEY_LOCAL_MACHINE, "Software\\Report", &key);
    RegQueryValueExA(key, "runs", NULL, NULL, (BYTE *)&runs, &size);
    runs++;
    RegSetValueExA(key, "runs", 0, REG_DWORD, (BYTE *)&runs, sizeof runs);
    fprintf(report, "runs=%lu\n", runs);
    fclose(report);
    DeleteFileA("C:\\windows\\notepad.exe");
    return MessageBoxA(NULL, "Written", "Report", MB_OK);
}
