/* The probe of ../probe.asm as a Windows program: the same rows, and the same keys.
 * X also crashes, and Q quits. */
#include <windows.h>

#include <math.h>
#include <stdio.h>

enum { MAGIC, SCANCODE, PRESSES, HELD, X, Y, BUTTONS, LABEL, DISK, FLOPPY, YEAR, ROWS };
#define ROW_SLOTS 20
#define RATE 22050

static WORD rows[ROWS] = {0xA5C3};

static void paint(HWND window) {
    PAINTSTRUCT painting;
    RECT all;
    HDC screen = BeginPaint(window, &painting);
    GetClientRect(window, &all);
    for (int row = 0; row < ROW_SLOTS; row++)
        for (int bit = 0; bit < 16; bit++)
            PatBlt(screen, bit * all.right / 16, row * all.bottom / ROW_SLOTS, all.right / 16,
                   all.bottom / ROW_SLOTS,
                   row < ROWS && rows[row] >> (15 - bit) & 1 ? WHITENESS : BLACKNESS);
    EndPaint(window, &painting);
}

static void toggle_tone(int frequency) {
    static short samples[RATE];
    static HWAVEOUT device;
    static WAVEHDR header;
    WAVEFORMATEX format = {WAVE_FORMAT_PCM, 1, RATE, 2 * RATE, 2, 16};
    if (device) {
        waveOutReset(device);
        waveOutClose(device);
        device = NULL;
    } else if (!waveOutOpen(&device, WAVE_MAPPER, &format, 0, 0, 0)) {
        for (int n = 0; n < RATE; n++) samples[n] = 12000 * sin(2 * M_PI * frequency * n / RATE);
        header = (WAVEHDR){(char *)samples, sizeof samples, .dwLoops = 1000,
                           .dwFlags = WHDR_BEGINLOOP | WHDR_ENDLOOP};
        waveOutPrepareHeader(device, &header, sizeof header);
        waveOutWrite(device, &header, sizeof header);
    }
}

static void fill_screen(HWND window, int height) {
    DEVMODEA mode = {.dmSize = sizeof mode, .dmFields = DM_PELSWIDTH | DM_PELSHEIGHT,
                     .dmPelsWidth = 640, .dmPelsHeight = height};
    ChangeDisplaySettingsA(&mode, CDS_FULLSCREEN);
    SetWindowPos(window, HWND_TOP, 0, 0, 640, height, SWP_SHOWWINDOW);
}

static void read_drives(void) {
    char label[64] = "";
    GetVolumeInformationA("D:\\", label, sizeof label, NULL, NULL, NULL, NULL, 0);
    rows[LABEL] = *(WORD *)label;
    rows[DISK] = GetPrivateProfileIntA("probe", "count", 0, "C:\\PROBE.INI");
}

static void obey(HWND window, WPARAM key) {
    char count[8];
    switch (key) {
    case 'T': toggle_tone(440); break;
    case 'P': toggle_tone(880); break;
    case 'R': fill_screen(window, GetSystemMetrics(SM_CYSCREEN) == 400 ? 480 : 400); break;
    case 'W':
        sprintf(count, "%d", rows[DISK] + 1);
        WritePrivateProfileStringA("probe", "count", count, "C:\\PROBE.INI");
        /* fall through */
    case 'C': read_drives(); break;
    case 'X': *(volatile int *)8 = 0; break;
    case 'Q': ExitProcess(0);
    }
}

static LRESULT CALLBACK handle(HWND window, UINT message, WPARAM word, LPARAM more) {
    if (message == WM_KEYDOWN || message == WM_SYSKEYDOWN) {
        if (more & 1 << 30) return 0;
        rows[SCANCODE] = (more >> 16 & 0xFF) | (more & 1 << 24 && word != VK_SHIFT ? 0xE000 : 0);
        rows[PRESSES]++, rows[HELD]++;
        obey(window, word);
    } else if (message == WM_KEYUP || message == WM_SYSKEYUP) {
        if (rows[HELD]) rows[HELD]--;
    } else if (message >= WM_MOUSEMOVE && message <= WM_MBUTTONDBLCLK) {
        rows[X] = LOWORD(more), rows[Y] = HIWORD(more);
        rows[BUTTONS] = (word & (MK_LBUTTON | MK_RBUTTON)) | (word & MK_MBUTTON ? 4 : 0);
    } else if (message == WM_SETCURSOR) {
        SetCursor(NULL);
        return TRUE;
    } else if (message == WM_PAINT) {
        paint(window);
        return 0;
    } else {
        return DefWindowProcA(window, message, word, more);
    }
    InvalidateRect(window, NULL, FALSE);
    return 0;
}

int WINAPI WinMain(HINSTANCE instance, HINSTANCE previous, char *arguments, int show) {
    WNDCLASSA class = {.lpfnWndProc = handle, .hInstance = instance, .lpszClassName = "probe"};
    MSG message;
    RegisterClassA(&class);
    read_drives();
    HWND window = CreateWindowA("probe", "Probe", WS_POPUP, 0, 0, 640, 400, 0, 0, instance, 0);
    fill_screen(window, 400);
    SetForegroundWindow(window);
    while (GetMessageA(&message, NULL, 0, 0) > 0) DispatchMessageA(&message);
    return 0;
}
