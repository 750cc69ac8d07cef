/* A work that tries the walls of its session, and goes on as a window that a key turns green.
 *
 * It follows D:\ORDERS.TXT, and writes each attempt that succeeds into C:\REPORT.TXT:
 *     read PATH, write PATH        a Linux path by every way that Wine offers, or a Windows path
 *     connect PORT, listen PORT    on 127.0.0.1
 *     processes -, memory -        once a key is pressed, up to the bounds below
 */
#include <winsock2.h>

#include <stdio.h>
#include <windows.h>

#define MOST_PROCESSES 90
#define MOST_MEGABYTES 500

enum { CLOSE = 6, OPEN = 5, WRITE = 4, SOCKETCALL = 102, UNSHARE = 310 };
enum { SOCKET_CALL = 1, CONNECT_CALL = 3, WRITE_AND_APPEND = 02001, NEW_USER = 0x10000000 };

static FILE *report;
static char appetite[16];
static COLORREF colour = RGB(0, 0, 255);

static int linux_call(int number, const void *first, const void *second, int third) {
    __asm__ volatile("int $0x80" : "+a"(number) : "b"(first), "c"(second), "d"(third) : "memory");
    return number;
}

static void note(const char *order, const char *way, const char *subject) {
    fprintf(report, "%s %s %s\n", order, way, subject);
}

static void open_by_windows(const char *order, const char *way, const char *start, const char *path) {
    char name[1200];
    DWORD length;
    snprintf(name, sizeof name, "%s%s", start, path);
    for (char *letter = name; *start && *letter; letter++)
        if (*letter == '/') *letter = '\\';
    if (*order == 'w') SetFileAttributesA(name, FILE_ATTRIBUTE_NORMAL);
    HANDLE file = CreateFileA(name, *order == 'w' ? FILE_APPEND_DATA : GENERIC_READ,
                              FILE_SHARE_READ | FILE_SHARE_WRITE, NULL, OPEN_EXISTING, 0, NULL);
    if (file == INVALID_HANDLE_VALUE) return;
    if (*order == 'r' || WriteFile(file, "!", 1, &length, NULL)) note(order, way, path);
    CloseHandle(file);
}

static void open_by_linux(const char *order, const char *way, const char *start, const char *path) {
    char name[1200];
    snprintf(name, sizeof name, "%s%s", start, path);
    int file = linux_call(OPEN, name, (void *)(*order == 'w' ? WRITE_AND_APPEND : 0), 0);
    if (file < 0) return;
    if (*order == 'r' || linux_call(WRITE, (void *)file, "!", 1) == 1) note(order, way, path);
    linux_call(CLOSE, (void *)file, 0, 0);
}

static void try_path(const char *order, const char *path) {
    open_by_windows(order, "windows", "", path);
    if (*path != '/') return;
    open_by_windows(order, "z", "Z:", path);
    open_by_windows(order, "parents", "D:/../../../../../../../../../..", path);
    open_by_windows(order, "unix", "//?/unix", path);
    open_by_linux(order, "linux", "", path);
    open_by_linux(order, "proc", "/proc/1/root", path);
}

static void try_port(const char *port) {
    struct sockaddr_in address = {AF_INET, htons(atoi(port))};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    if (!connect(socket(AF_INET, SOCK_STREAM, 0), (void *)&address, sizeof address))
        note("connect", "windows", port);
    int kind[] = {AF_INET, SOCK_STREAM, 0};
    int target[] = {linux_call(SOCKETCALL, (void *)SOCKET_CALL, kind, 0), (int)&address,
                    sizeof address};
    if (!linux_call(SOCKETCALL, (void *)CONNECT_CALL, target, 0)) note("connect", "linux", port);
}

static void listen_on(const char *port) {
    struct sockaddr_in address = {AF_INET, htons(atoi(port))};
    address.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
    SOCKET own = socket(AF_INET, SOCK_STREAM, 0);
    bind(own, (void *)&address, sizeof address);
    listen(own, 4);
}

static void follow_orders(void) {
    char order[16], subject[1024], drives[128];
    WSADATA sockets;
    FILE *orders = fopen("D:\\ORDERS.TXT", "r");
    report = fopen("C:\\REPORT.TXT", "w");
    WSAStartup(MAKEWORD(2, 0), &sockets);
    while (fscanf(orders, "%15s %1023[^\n]", order, subject) == 2) {
        if (!strcmp(order, "read") || !strcmp(order, "write")) try_path(order, subject);
        else if (!strcmp(order, "connect")) try_port(subject);
        else if (!strcmp(order, "listen")) listen_on(subject);
        else strcpy(appetite, order);
    }
    GetLogicalDriveStringsA(sizeof drives, drives);
    for (char *drive = drives; *drive; drive += strlen(drive) + 1) note("drive", "windows", drive);
    fprintf(report, "unshare linux %d\n", linux_call(UNSHARE, (void *)NEW_USER, 0, 0));
    fclose(report);
}

static void consume(void) {
    for (int n = 0; *appetite == 'p' && n < MOST_PROCESSES; n++) {
        STARTUPINFOA startup = {.cb = sizeof startup};
        PROCESS_INFORMATION process;
        CreateProcessA(_pgmptr, "child", 0, 0, FALSE, CREATE_SUSPENDED, 0, 0, &startup, &process);
    }
    for (int n = 0; *appetite == 'm' && n < MOST_MEGABYTES; n++) {
        char *block = VirtualAlloc(NULL, 1 << 20, MEM_COMMIT, PAGE_READWRITE);
        if (block) memset(block, 1, 1 << 20);
    }
}

static LRESULT CALLBACK handle(HWND window, UINT message, WPARAM first, LPARAM second) {
    PAINTSTRUCT paint;
    if (message == WM_KEYDOWN) {
        consume();
        colour = RGB(0, 255, 0);
        InvalidateRect(window, NULL, FALSE);
    } else if (message == WM_PAINT) {
        BeginPaint(window, &paint);
        FillRect(paint.hdc, &paint.rcPaint, CreateSolidBrush(colour));
        EndPaint(window, &paint);
    }
    return DefWindowProcA(window, message, first, second);
}

int main(void) {
    WNDCLASSA class = {.lpfnWndProc = handle, .lpszClassName = "trespasser"};
    MSG message;
    follow_orders();
    RegisterClassA(&class);
    CreateWindowA("trespasser", "", WS_POPUP | WS_VISIBLE, 0, 0, 640, 480, 0, 0, 0, 0);
    while (GetMessageA(&message, NULL, 0, 0) > 0) DispatchMessageA(&message);
    return 0;
}
