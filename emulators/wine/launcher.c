/* The guest agent: it mounts the drives, starts the work, and ends when the work has.
 *
 *     launcher.exe [drive LETTER FOLDER]... [program LETTER PATH] [document PATH] [arguments TEXT]
 *
 * Paths and text are UTF-8 in hexadecimal. Without a program it opens a file manager.
 * eaas/emulation/x11/agent.py describes what it reads and prints. build.sh compiles it.
 */
#include <windows.h>

#include <dbt.h>
#include <lzexpand.h>
#include <stddef.h>
#include <stdio.h>
#include <winioctl.h>

#define LONGEST 4096
#define MOST_DRIVES 4
/* Anything smaller is a message or a toy on the desktop, and is shown on the whole screen. */
#define LEAST_WIDTH 300
#define LEAST_HEIGHT 190
/* A work that has opened no window by then may never do so. */
#define WINDOWLESS_MS 15000

static struct {
    char letter;
    char folder[32];
} drives[MOST_DRIVES];
static int drive_count;
static WCHAR prefix[LONGEST];

static void report(const char *line) {
    char text[128];
    DWORD length = wsprintfA(text, "eaas: %s\n", line);
    WriteFile(GetStdHandle(STD_OUTPUT_HANDLE), text, length, &length, NULL);
}

static void decode(const WCHAR *hex, WCHAR *text) {
    char bytes[LONGEST / 2] = "";
    for (unsigned n = 0; hex[2 * n] && hex[2 * n + 1] && n < sizeof bytes - 1; n++) {
        WCHAR pair[] = {hex[2 * n], hex[2 * n + 1], 0};
        bytes[n] = wcstol(pair, NULL, 16);
    }
    MultiByteToWideChar(CP_UTF8, 0, bytes, -1, text, LONGEST / 2);
}

static void decode_path(WCHAR letter, const WCHAR *hex, WCHAR *path) {
    wsprintfW(path, L"%c:\\", letter);
    decode(hex, path + 3);
    for (; *path; path++)
        if (*path == '/') *path = '\\';
}

/* Wine's mount manager reads a drive's label only when the drive is defined. */
static void mount_drives(void) {
    HANDLE manager = CreateFileW(L"\\\\.\\MountPointManager", GENERIC_READ | GENERIC_WRITE,
                                 FILE_SHARE_READ | FILE_SHARE_WRITE, NULL, OPEN_EXISTING, 0, NULL);
    for (int n = 0; n < drive_count; n++) {
        struct definition {
            ULONG size, type, file_system;
            DWORD serial;
            ULONGLONG unix_device;
            WCHAR letter;
            USHORT mount_point_offset, device_offset, label_offset;
            char mount_point[64];
        } drive = {.size = sizeof drive, .letter = drives[n].letter};
        DWORD length;
        drive.type = drives[n].letter < 'C' ? DRIVE_REMOVABLE : DRIVE_CDROM;
        drive.mount_point_offset = offsetof(struct definition, mount_point);
        wsprintfA(drive.mount_point, "../session/%s", drives[n].folder);
        DeviceIoControl(manager,
                        CTL_CODE('m', 32, METHOD_BUFFERED, FILE_READ_ACCESS | FILE_WRITE_ACCESS),
                        &drive, sizeof drive, NULL, 0, &length, NULL);
    }
    CloseHandle(manager);
}

static void announce_media(void) {
    for (int n = 0; n < drive_count; n++) {
        char root[] = {drives[n].letter, ':', '\\', 0};
        DEV_BROADCAST_VOLUME volume = {sizeof volume, DBT_DEVTYP_VOLUME, 0,
                                       1u << (drives[n].letter - 'A'), DBTF_MEDIA};
        BOOL present = GetFileAttributesA(root) != INVALID_FILE_ATTRIBUTES;
        if (drives[n].letter > 'C')
            SendMessageTimeoutW(HWND_BROADCAST, WM_DEVICECHANGE,
                                present ? DBT_DEVICEARRIVAL : DBT_DEVICEREMOVECOMPLETE,
                                (LPARAM)&volume, SMTO_ABORTIFHUNG, 200, NULL);
    }
}

static void save_key(HKEY key, const WCHAR *name) {
    WCHAR path[LONGEST + 32];
    _snwprintf(path, ARRAYSIZE(path), L"%ls\\%ls", prefix, name);
    RegSaveKeyW(key, path, NULL);
}

/* Wine's server writes the registry only twice a minute, and when it ends by itself. */
static void save_registry(void) {
    TOKEN_PRIVILEGES privileges = {1, {{.Attributes = SE_PRIVILEGE_ENABLED}}};
    HANDLE token;
    LookupPrivilegeValueA(NULL, "SeBackupPrivilege", &privileges.Privileges[0].Luid);
    OpenProcessToken(GetCurrentProcess(), TOKEN_ADJUST_PRIVILEGES, &token);
    AdjustTokenPrivileges(token, FALSE, &privileges, 0, NULL, NULL);
    CloseHandle(token);
    save_key(HKEY_LOCAL_MACHINE, L"system.reg");
    save_key(HKEY_CURRENT_USER, L"user.reg");
}

static DWORD WINAPI serve_requests(void *unused) {
    char request[16];
    DWORD length;
    while (ReadFile(GetStdHandle(STD_INPUT_HANDLE), request, sizeof request, &length, NULL)) {
        if (length && request[0] == 'm') {
            mount_drives();
            announce_media();
        } else if (length) {
            save_registry();
        }
        report("done");
    }
    return 0;
}

/* LZCopy also expands what an installer keeps compressed. */
static void install_libraries(void) {
    WCHAR source[LONGEST + MAX_PATH + 32], target[2 * MAX_PATH];
    WIN32_FIND_DATAW found;
    _snwprintf(source, ARRAYSIZE(source), L"%ls\\session\\libraries\\*", prefix);
    HANDLE search = FindFirstFileW(source, &found);
    if (search == INVALID_HANDLE_VALUE) return;
    do {
        if (found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) continue;
        _snwprintf(source, ARRAYSIZE(source), L"%ls\\session\\libraries\\%ls", prefix,
                   found.cFileName);
        wsprintfW(target, L"C:\\windows\\system32\\%s", found.cFileName);
        HANDLE from = CreateFileW(source, GENERIC_READ, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, 0);
        HANDLE to = CreateFileW(target, GENERIC_WRITE, 0, NULL, CREATE_ALWAYS, 0, NULL);
        LZCopy((INT)from, (INT)to);
        CloseHandle(from);
        CloseHandle(to);
    } while (FindNextFileW(search, &found));
    FindClose(search);
}

static BOOL start(const WCHAR *program, const WCHAR *document, const WCHAR *arguments) {
    static WCHAR folder[LONGEST], line[3 * LONGEST];
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION process;
    const WCHAR *extension = wcsrchr(program, '.');
    /* Without this a screensaver shows its settings. */
    if (!*arguments && extension && !lstrcmpiW(extension, L".scr")) arguments = L"/s";
    lstrcpyW(folder, program);
    wcsrchr(folder, '\\')[1] = 0;
    _snwprintf(line, ARRAYSIZE(line), *document ? L"\"%ls\" \"%ls\"%ls%ls" : L"\"%ls\"%ls%ls%ls",
               program, document, *arguments ? L" " : L"", arguments);
    return CreateProcessW(NULL, line, NULL, NULL, FALSE, 0, NULL, folder, &startup, &process) ||
           (INT_PTR)ShellExecuteW(NULL, NULL, program, arguments, folder, SW_SHOWNORMAL) > 32;
}

struct windows {
    RECT screen, all;
    HWND largest;
    LONG largest_area;
};

static BOOL CALLBACK add_window(HWND window, LPARAM parameter) {
    struct windows *seen = (struct windows *)parameter;
    RECT place;
    if (IsWindowVisible(window) && GetWindowRect(window, &place) &&
        IntersectRect(&place, &place, &seen->screen)) {
        LONG area = (place.right - place.left) * (place.bottom - place.top);
        if (area > 16) UnionRect(&seen->all, &seen->all, &place);
        if (area > 16 && area > seen->largest_area) seen->largest = window, seen->largest_area = area;
    }
    return TRUE;
}

/* The picture holds all windows. It only grows while the main window stays where it is, so that a
 * menu that opens and closes does not make it jump. */
static BOOL follow_windows(BOOL overdue) {
    static RECT shown, main_place, screen;
    static BOOL had_window;
    struct windows seen = {0};
    RECT place = {0};
    char line[64];
    if (GetAsyncKeyState(VK_LBUTTON) < 0 && !IsRectEmpty(&shown)) return TRUE;
    GetWindowRect(GetDesktopWindow(), &seen.screen);
    EnumWindows(add_window, (LPARAM)&seen);
    RECT picture = seen.all;
    if (seen.largest) {
        had_window = TRUE;
        GetWindowRect(seen.largest, &place);
        if (place.right - place.left < LEAST_WIDTH || place.bottom - place.top < LEAST_HEIGHT)
            picture = seen.screen;
        else if (EqualRect(&place, &main_place) && EqualRect(&screen, &seen.screen))
            UnionRect(&picture, &picture, &shown);
    } else if (overdue && !had_window) {
        picture = seen.screen;
    }
    main_place = place, screen = seen.screen;
    if (!EqualRect(&picture, &shown)) {
        shown = picture;
        wsprintfA(line, "picture %d %d %d %d", shown.left, shown.top, shown.right - shown.left,
                  shown.bottom - shown.top);
        report(line);
    }
    return !IsRectEmpty(&shown);
}

static BOOL others_run(HANDLE job) {
    JOBOBJECT_BASIC_ACCOUNTING_INFORMATION counts = {0};
    QueryInformationJobObject(job, JobObjectBasicAccountingInformation, &counts, sizeof counts, 0);
    return counts.ActiveProcesses > 1;
}

int wmain(int count, WCHAR **words) {
    static WCHAR program[LONGEST] = L"C:\\windows\\explorer.exe";
    static WCHAR document[LONGEST], arguments[LONGEST] = L"D:\\";
    for (int n = 1; n + 1 < count; n += 2) {
        if (!lstrcmpW(words[n], L"drive") && n + 2 < count && drive_count < MOST_DRIVES) {
            drives[drive_count].letter = words[++n][0];
            _snprintf(drives[drive_count++].folder, 31, "%ls", words[n + 1]);
        } else if (!lstrcmpW(words[n], L"program") && n + 2 < count) {
            n++;
            decode_path(words[n][0], words[n + 1], program);
            *arguments = 0;
        } else if (!lstrcmpW(words[n], L"document")) {
            decode_path('C', words[n + 1], document);
        } else if (!lstrcmpW(words[n], L"arguments")) {
            decode(words[n + 1], arguments);
        }
    }
    GetEnvironmentVariableW(L"WINECONFIGDIR", prefix, LONGEST);
    prefix[1] = '\\';
    mount_drives();
    install_libraries();

    /* The desktop's process starts here, and so stays out of the job that holds the work's. */
    GetDesktopWindow();
    if (GetEnvironmentVariableA("COLOUR_DEPTH", NULL, 0)) LoadLibraryA("eaascolours.dll");
    HANDLE job = CreateJobObjectW(NULL, NULL);
    AssignProcessToJobObject(job, GetCurrentProcess());
    if (!start(program, document, arguments)) {
        report("cannot start the program");
        return 1;
    }
    CreateThread(NULL, 0, serve_requests, NULL, 0, NULL);
    for (DWORD began = GetTickCount(); others_run(job);)
        Sleep(follow_windows(GetTickCount() - began > WINDOWLESS_MS) ? 100 : 15);
    save_registry();
    return 0;
}
