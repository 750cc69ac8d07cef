/* Does what the test writes into the file `command` in its home, and writes `answer`.
 * A command that is none of its own is an MCI string, with the window for notifications. */
#include <windows.h>

#include <ddraw.h>
#include <stdio.h>

static HWND window;
static HMIDIOUT midi;
static HPALETTE palette;
static char notifications[64];

static LRESULT CALLBACK procedure(HWND window, UINT message, WPARAM first, LPARAM second) {
    if (message == MM_MCINOTIFY) sprintf(notifications + strlen(notifications), "%u", first);
    return DefWindowProcA(window, message, first, second);
}

static int stream_note(int note) {
    static DWORD events[] = {0, 0, 0x4FC0, 0, 0, 0};
    static MIDIHDR header = {(char *)events, sizeof events, sizeof events};
    HMIDISTRM stream;
    UINT device = 0;
    events[5] = 0x7F0090 | note << 8;
    return midiStreamOpen(&stream, &device, 1, 0, 0, 0) ||
           midiOutPrepareHeader(midi = (HMIDIOUT)stream, &header, sizeof header) ||
           midiStreamOut(stream, &header, sizeof header) || midiStreamRestart(stream);
}

/* The left half has entry 20 and the right half entry 21. Both are black. */
static int draw_in_black(void) {
    struct {
        LOGPALETTE head;
        PALETTEENTRY more[255];
    } entries = {{0x300, 256}};
    for (int n = 10; n < 246; n++) entries.more[n - 1].peFlags = PC_RESERVED;
    HDC screen = GetDC(window);
    SelectPalette(screen, palette = CreatePalette(&entries.head), FALSE);
    RealizePalette(screen);
    for (int n = 0; n < 2; n++)
        FillRect(screen, &(RECT){200 * n, 0, 200 * n + 200, 300}, CreateSolidBrush(PALETTEINDEX(20 + n)));
    return !ReleaseDC(window, screen);
}

/* 320 by 240 at 8 bits, all of it in entry 1 but for the last corner. */
static int full_screen(PALETTEENTRY colour) {
    static IDirectDrawPalette *colours;
    PALETTEENTRY entries[256] = {{0}, colour, {0, 0, 255}};
    if (colours) return IDirectDrawPalette_SetEntries(colours, 0, 0, 256, entries);
    IDirectDraw *draw;
    IDirectDrawSurface *surface;
    DDSURFACEDESC form = {sizeof form, DDSD_CAPS, .ddsCaps = {DDSCAPS_PRIMARYSURFACE}};
    if (DirectDrawCreate(NULL, &draw, NULL) ||
        IDirectDraw_SetCooperativeLevel(draw, window, DDSCL_EXCLUSIVE | DDSCL_FULLSCREEN) ||
        IDirectDraw_SetDisplayMode(draw, 320, 240, 8) ||
        IDirectDraw_CreateSurface(draw, &form, &surface, NULL) ||
        IDirectDraw_CreatePalette(draw, DDPCAPS_8BIT, entries, &colours, NULL) ||
        IDirectDrawSurface_SetPalette(surface, colours) ||
        IDirectDrawSurface_Lock(surface, NULL, &form, DDLOCK_WAIT, NULL))
        return 1;
    for (int y = 0; y < 240; y++)
        for (int x = 0; x < 320; x++)
            ((BYTE *)form.lpSurface)[y * form.lPitch + x] = x >= 300 && y >= 220 ? 2 : 1;
    return IDirectDrawSurface_Unlock(surface, NULL);
}

static int run(char *line) {
    STARTUPINFOA startup = {sizeof startup};
    PROCESS_INFORMATION process;
    return !CreateProcessA(NULL, line, NULL, NULL, FALSE, 0, NULL, NULL, &startup, &process);
}

static int obey(char *command, char *answer) {
    unsigned number, red, green, blue;
    if (sscanf(command, "short %x", &number) == 1)
        return (!midi && midiOutOpen(&midi, MIDI_MAPPER, 0, 0, 0)) || midiOutShortMsg(midi, number);
    if (sscanf(command, "volume %x", &number) == 1) return midiOutSetVolume(0, number);
    if (sscanf(command, "stream %u", &number) == 1) return stream_note(number);
    if (!strcmp(command, "hush")) return midiOutReset(midi);
    if (!strcmp(command, "devices")) return !sprintf(answer, "%u", midiOutGetNumDevs());
    if (!strcmp(command, "black")) return draw_in_black();
    if (!strncmp(command, "run ", 4)) return run(command + 4);
    if (sscanf(command, "animate %u %u %u %u", &number, &red, &green, &blue) == 4)
        return !AnimatePalette(palette, number, 1, &(PALETTEENTRY){red, green, blue, PC_RESERVED});
    if (sscanf(command, "directdraw %u %u %u", &red, &green, &blue) == 3)
        return full_screen((PALETTEENTRY){red, green, blue});
    if (!strcmp(command, "notifications")) {
        strcpy(answer, notifications);
        memset(notifications, 0, sizeof notifications);
        return 0;
    }
    if (!strcmp(command, "screen")) {
        DEVMODEA mode = {.dmSize = sizeof mode};
        HDC screen = GetDC(NULL);
        sprintf(answer, "%d bits, mode %lu, palette %d of %d", GetDeviceCaps(screen, BITSPIXEL),
                EnumDisplaySettingsA(NULL, ENUM_CURRENT_SETTINGS, &mode) ? mode.dmBitsPerPel : 0,
                !!(GetDeviceCaps(screen, RASTERCAPS) & RC_PALETTE), GetDeviceCaps(screen, SIZEPALETTE));
        return 0;
    }
    return mciSendStringA(command, answer, 128, window);
}

static WCHAR *in_home(WCHAR *path, const WCHAR *name) {
    GetEnvironmentVariableW(L"WINEHOMEDIR", path, 2000);
    path[1] = '\\';
    return lstrcatW(path, name);
}

int main(void) {
    static WCHAR commands[2048], answers[2048];
    in_home(commands, L"\\command"), in_home(answers, L"\\answer");
    RegisterClassA(&(WNDCLASSA){.lpfnWndProc = procedure, .lpszClassName = "guest",
                                .hbrBackground = GetStockObject(WHITE_BRUSH)});
    window = CreateWindowA("guest", "", WS_POPUP | WS_VISIBLE, 0, 0, 400, 300, NULL, NULL, NULL, NULL);
    for (MSG message;; MsgWaitForMultipleObjects(0, NULL, FALSE, 20, QS_ALLINPUT)) {
        while (PeekMessageA(&message, NULL, 0, 0, PM_REMOVE)) DispatchMessageA(&message);
        char command[256] = "", answer[128] = "";
        FILE *file = _wfopen(commands, L"rb");
        if (!file) continue;
        fread(command, 1, sizeof command - 1, file);
        fclose(file);
        DeleteFileW(commands);
        int error = obey(command, answer);
        file = _wfopen(answers, L"wb");
        error ? fprintf(file, "error %d\n", error) : fprintf(file, "%s\n", answer);
        fclose(file);
    }
}
