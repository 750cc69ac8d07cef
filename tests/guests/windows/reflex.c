/* ../reflex.asm as a Windows program of WIDTH by HEIGHT. Given a file CLOUD beside it, it shows
 * that drifting at 60 frames a second instead: see ../reflex.py. */
#include <windows.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RATE 44000
#define CODE_ROWS 16

static WORD count = 0xA000;
static HWAVEOUT device;
static DWORD cloud[2 * HEIGHT][2 * WIDTH];

static void hold_tone(int frequency) {
    static short samples[RATE];
    static WAVEHDR header;
    waveOutReset(device);
    waveOutUnprepareHeader(device, &header, sizeof header);
    for (int n = 0; n < RATE; n++) samples[n] = 2 * frequency * n / RATE % 2 ? 8000 : -8000;
    header = (WAVEHDR){(char *)samples, sizeof samples, .dwLoops = 10000,
                       .dwFlags = WHDR_BEGINLOOP | WHDR_ENDLOOP};
    waveOutPrepareHeader(device, &header, sizeof header);
    waveOutWrite(device, &header, sizeof header);
}

static void draw_bars(HDC screen, WORD number, int top, int bottom) {
    for (int bit = 0; bit < 16; bit++) {
        RECT bar = {bit * WIDTH / 16, top, (bit + 1) * WIDTH / 16, bottom};
        SetDCBrushColor(screen, RGB((number & 1) * 255, (number >> bit & 1) * 255, 128));
        FillRect(screen, &bar, GetStockObject(DC_BRUSH));
    }
}

static LRESULT CALLBACK handle(HWND window, UINT message, WPARAM key, LPARAM more) {
    WAVEFORMATEX format = {WAVE_FORMAT_PCM, 1, RATE, 2 * RATE, 2, 16};
    PAINTSTRUCT painting;
    if (message == WM_PAINT) {
        draw_bars(BeginPaint(window, &painting), count, 0, HEIGHT);
        EndPaint(window, &painting);
    } else if (message == WM_KEYDOWN) {
        if (key == 'T' && !device) waveOutOpen(&device, WAVE_MAPPER, &format, 0, 0, 0);
        if (device) hold_tone(key == 'B' ? 2000 : 200);
        if (key == 'B') count++, InvalidateRect(window, NULL, FALSE);
    } else if (message == WM_SETCURSOR) {
        SetCursor(NULL);
    } else {
        return DefWindowProcA(window, message, key, more);
    }
    return 0;
}

static int to_and_fro(int step, int length) {
    return abs(step % (2 * length) - length);
}

static void animate(HWND window) {
    BITMAPINFO layout = {{sizeof(BITMAPINFOHEADER), WIDTH, -HEIGHT, 1, 32}};
    HDC screen = GetDC(window), page = CreateCompatibleDC(screen);
    DWORD(*pixels)[WIDTH], start = timeGetTime();
    MSG message;
    SelectObject(page, CreateDIBSection(screen, &layout, DIB_RGB_COLORS, (void **)&pixels, 0, 0));
    for (WORD drawn = 0;; drawn++) {
        int frame = (timeGetTime() - start) * 60 / 1000;
        int left = to_and_fro(3 * frame, WIDTH), top = to_and_fro(2 * frame, HEIGHT);
        for (int y = 0; y < HEIGHT; y++) memcpy(pixels[y], &cloud[top + y][left], sizeof *pixels);
        draw_bars(page, frame, 0, CODE_ROWS);
        draw_bars(page, drawn, CODE_ROWS, 2 * CODE_ROWS);
        BitBlt(screen, 0, 0, WIDTH, HEIGHT, page, 0, 0, SRCCOPY);
        /* Wine passes a window's pixels on when it finds no message waiting. */
        while (PeekMessageA(&message, NULL, 0, 0, PM_REMOVE)) DispatchMessageA(&message);
        int spare = start + (frame + 1) * 1000 / 60 + 1 - timeGetTime();
        if (spare > 0) Sleep(spare);
    }
}

int main(void) {
    WNDCLASSA class = {.lpfnWndProc = handle, .lpszClassName = "reflex"};
    DEVMODEA mode = {.dmSize = sizeof mode, .dmFields = DM_PELSWIDTH | DM_PELSHEIGHT,
                     .dmPelsWidth = WIDTH, .dmPelsHeight = HEIGHT};
    MSG message;
    FILE *file = fopen("CLOUD", "rb");
    RegisterClassA(&class);
    ChangeDisplaySettingsA(&mode, CDS_FULLSCREEN);
    HWND window =
        CreateWindowA("reflex", "", WS_POPUP | WS_VISIBLE, 0, 0, WIDTH, HEIGHT, 0, 0, 0, 0);
    SetForegroundWindow(window);
    if (file && fread(cloud, sizeof cloud, 1, file)) animate(window);
    while (GetMessageA(&message, NULL, 0, 0) > 0) DispatchMessageA(&message);
    return 0;
}
