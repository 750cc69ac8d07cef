/* Shows a program a screen of COLOUR_DEPTH bits, with a palette at 8, on one that has true colour.
 *
 * Wine keeps an emulated depth for each process apart, and has no palette with it. So this library
 * stands between Wine's gdi32 and user32 and what they call, and loads itself into every program
 * that its process starts. The launcher loads it first.
 */
#include <windows.h>

#include <stdlib.h>
#include <winternl.h>

#define COLOURS 256
#define STATIC_COLOURS 20
#define MOST_PALETTES 64
#define MAP_SIZE 4096

/* What NtGdiDoPalette does. */
enum { ANIMATE, SET_ENTRIES, GET_ENTRIES, GET_SYSTEM_ENTRIES };

static INT(WINAPI *real_capability)(HDC, INT);
static BOOL(WINAPI *real_get_mode)(void *, DWORD, DEVMODEW *, DWORD);
static LONG(WINAPI *real_set_mode)(void *, DEVMODEW *, HWND, DWORD, void *);
static HPALETTE(WINAPI *real_create_palette)(const LOGPALETTE *, UINT);
static LONG(WINAPI *real_do_palette)(HGDIOBJ, WORD, WORD, void *, DWORD, BOOL);
static NTSTATUS(WINAPI *real_create_process)(HANDLE *, HANDLE *, DWORD, DWORD, void *, void *, ULONG,
                                             ULONG, void *, void *, void *);

static int first_depth, depth;
static PALETTEENTRY static_colours[STATIC_COLOURS];
static CRITICAL_SECTION lock;

/* Those with entries that can be animated, as their program knows them. */
static struct palette {
    HPALETTE handle;
    UINT count;
    PALETTEENTRY entries[COLOURS];
} palettes[MOST_PALETTES];

static INT WINAPI capability(HDC context, INT which) {
    INT answer = real_capability(context, which);
    if (depth == 32 || real_capability(context, TECHNOLOGY) != DT_RASDISPLAY) return answer;
    if (which == BITSPIXEL) return depth;
    if (depth != 8) return which == COLORRES ? depth : answer;
    switch (which) {
    case RASTERCAPS:
        return answer | RC_PALETTE;
    case SIZEPALETTE:
        return COLOURS;
    case NUMCOLORS:
        return STATIC_COLOURS;
    case COLORRES:
        return 18;
    }
    return answer;
}

static BOOL WINAPI get_mode(void *device, DWORD which, DEVMODEW *mode, DWORD flags) {
    BOOL found = real_get_mode(device, which, mode, flags);
    if (found && which == ENUM_CURRENT_SETTINGS) mode->dmBitsPerPel = depth;
    if (found && which == ENUM_REGISTRY_SETTINGS) mode->dmBitsPerPel = first_depth;
    return found;
}

static LONG WINAPI set_mode(void *device, DEVMODEW *mode, HWND window, DWORD flags, void *more) {
    LONG result = real_set_mode(device, mode, window, flags, more);
    if (result != DISP_CHANGE_SUCCESSFUL || flags & (CDS_TEST | CDS_NORESET)) return result;
    if (!mode)
        depth = first_depth;
    else if (mode->dmFields & DM_BITSPERPEL && mode->dmBitsPerPel)
        depth = mode->dmBitsPerPel;
    return result;
}

static DWORD pixel_of(PALETTEENTRY entry) {
    return entry.peRed << 16 | entry.peGreen << 8 | entry.peBlue;
}

static BOOL is_static(PALETTEENTRY entry) {
    for (int n = 0; n < STATIC_COLOURS; n++)
        if (pixel_of(static_colours[n]) == pixel_of(entry)) return TRUE;
    return FALSE;
}

/* A pixel is traced to its entry by its colour. Where an entry shares that with another, as in a
 * fade from black, its number goes into the lowest bits. */
static void as_shown(const struct palette *palette, PALETTEENTRY *shown) {
    for (UINT n = 0; n < palette->count; n++) {
        PALETTEENTRY entry = shown[n] = palette->entries[n];
        if (!(entry.peFlags & PC_RESERVED)) continue;
        BOOL shared = is_static(entry);
        for (UINT other = 0; other < palette->count && !shared; other++)
            shared = other != n && pixel_of(palette->entries[other]) == pixel_of(entry);
        if (!shared) continue;
        BYTE number = n + 1;
        shown[n].peRed ^= number >> 5, shown[n].peGreen ^= number >> 3 & 3, shown[n].peBlue ^= number & 7;
    }
}

/* From the pixels that are on the screen to those that take their place. */
static struct change {
    DWORD from, to;
    BOOL used;
} changes[MAP_SIZE];

static struct change *change_of(DWORD pixel) {
    UINT place = pixel * 2654435761u >> 20;
    while (changes[place].used && changes[place].from != pixel) place = (place + 1) % MAP_SIZE;
    return &changes[place];
}

static void add_change(PALETTEENTRY from, PALETTEENTRY to) {
    struct change *change = change_of(pixel_of(from));
    if (!change->used) *change = (struct change){pixel_of(from), pixel_of(to), TRUE};
}

static BOOL CALLBACK recolour(HWND window, LPARAM unused) {
    DWORD process, *pixels;
    RECT area;
    GetWindowThreadProcessId(window, &process);
    if (process != GetCurrentProcessId() || !IsWindowVisible(window) || !GetClientRect(window, &area))
        return TRUE;
    BITMAPINFO format = {{sizeof format.bmiHeader, area.right, area.bottom, 1, 32}};
    HBITMAP bitmap = CreateDIBSection(NULL, &format, DIB_RGB_COLORS, (void **)&pixels, NULL, 0);
    if (!bitmap) return TRUE;
    HDC screen = GetDCEx(window, NULL, DCX_CACHE), copy = CreateCompatibleDC(NULL);
    SelectObject(copy, bitmap);
    BitBlt(copy, 0, 0, area.right, area.bottom, screen, 0, 0, SRCCOPY);
    for (DWORD *pixel = pixels; pixel < pixels + area.right * area.bottom; pixel++) {
        struct change *change = change_of(*pixel & 0xFFFFFF);
        if (change->used) *pixel = change->to;
    }
    BitBlt(screen, 0, 0, area.right, area.bottom, copy, 0, 0, SRCCOPY);
    DeleteDC(copy);
    DeleteObject(bitmap);
    ReleaseDC(window, screen);
    return TRUE;
}

static struct palette *known(HGDIOBJ handle) {
    for (int n = 0; handle && n < MOST_PALETTES; n++)
        if (palettes[n].handle == handle) return &palettes[n];
    return NULL;
}

/* Takes the entries that Wine has. NULL where none of them can be animated. */
static struct palette *adopt(HPALETTE handle) {
    struct palette new = {handle}, *place = known(handle);
    BOOL animated = FALSE;
    if (place) place->handle = NULL;
    new.count = real_do_palette(handle, 0, COLOURS, new.entries, GET_ENTRIES, TRUE);
    for (UINT n = 0; n < new.count; n++) animated |= new.entries[n].peFlags & PC_RESERVED;
    for (place = palettes; animated && place < palettes + MOST_PALETTES; place++) {
        if (place->handle && GetObjectType(place->handle) == OBJ_PAL) continue;
        PALETTEENTRY shown[COLOURS];
        *place = new;
        as_shown(place, shown);
        real_do_palette(handle, 0, new.count, shown, SET_ENTRIES, FALSE);
        return place;
    }
    return NULL;
}

static HPALETTE WINAPI create_palette(const LOGPALETTE *entries, UINT count) {
    HPALETTE handle = real_create_palette(entries, count);
    EnterCriticalSection(&lock);
    if (handle && depth == 8) adopt(handle);
    LeaveCriticalSection(&lock);
    return handle;
}

static void change_entries(struct palette *palette, UINT start, UINT count,
                           const PALETTEENTRY *entries, BOOL animating) {
    struct palette old = *palette;
    PALETTEENTRY before[COLOURS], after[COLOURS];
    for (UINT n = start; n < start + count; n++)
        if (!animating || old.entries[n].peFlags & PC_RESERVED) palette->entries[n] = entries[n - start];
    as_shown(&old, before);
    as_shown(palette, after);
    real_do_palette(palette->handle, 0, old.count, after, SET_ENTRIES, FALSE);
    if (!memcmp(before, after, old.count * sizeof *after)) return;
    memset(changes, 0, sizeof changes);
    for (UINT n = 0; n < old.count; n++)
        add_change(before[n], old.entries[n].peFlags & PC_RESERVED ? after[n] : before[n]);
    /* A bitmap with a colour table of its own was drawn without the numbers. */
    for (UINT n = 0; n < old.count; n++)
        if (old.entries[n].peFlags & PC_RESERVED && !is_static(old.entries[n]))
            add_change(old.entries[n], after[n]);
    EnumWindows(recolour, 0);
}

/* The static colours at both ends, and between them the palette that is selected. */
static LONG system_entries(HDC context, UINT start, UINT count, PALETTEENTRY *answer) {
    PALETTEENTRY own[COLOURS], all[COLOURS] = {0};
    HPALETTE selected = GetCurrentObject(context, OBJ_PAL);
    if (!answer) return COLOURS;
    if (start >= COLOURS) return 0;
    UINT have = selected == GetStockObject(DEFAULT_PALETTE) ? 0 : GetPaletteEntries(selected, 0, COLOURS, own);
    UINT half = STATIC_COLOURS / 2, first = have == COLOURS ? 0 : half;
    for (UINT n = 0; n < have && first + n < COLOURS; n++) all[first + n] = own[n], all[first + n].peFlags = 0;
    memcpy(all, static_colours, half * sizeof *all);
    memcpy(all + COLOURS - half, static_colours + half, half * sizeof *all);
    count = min(count, COLOURS - start);
    memcpy(answer, all + start, count * sizeof *all);
    return count;
}

static LONG WINAPI do_palette(HGDIOBJ handle, WORD start, WORD count, void *entries, DWORD what,
                              BOOL inbound) {
    if (depth != 8 || what > GET_SYSTEM_ENTRIES)
        return real_do_palette(handle, start, count, entries, what, inbound);
    if (what == GET_SYSTEM_ENTRIES) return system_entries(handle, start, count, entries);
    EnterCriticalSection(&lock);
    struct palette *palette = known(handle);
    LONG result;
    if (palette && entries && count && start + count <= COLOURS && start < palette->count) {
        result = min(count, palette->count - start);
        if (what == GET_ENTRIES)
            memcpy(entries, palette->entries + start, result * sizeof(PALETTEENTRY));
        else
            change_entries(palette, start, result, entries, what == ANIMATE);
    } else {
        result = real_do_palette(handle, start, count, entries, what, inbound);
        if (what == SET_ENTRIES && !palette) adopt(handle);
    }
    LeaveCriticalSection(&lock);
    return result;
}

/* The first thread is still suspended, and runs what is queued before the program's own code.
 * Wine has kernel32 at one address in all processes. */
static NTSTATUS WINAPI create_process(HANDLE *process, HANDLE *thread, DWORD process_access,
                                      DWORD thread_access, void *process_attributes,
                                      void *thread_attributes, ULONG process_flags,
                                      ULONG thread_flags, void *parameters, void *info, void *list) {
    static const char name[] = "eaascolours.dll";
    NTSTATUS status = real_create_process(process, thread, process_access, thread_access,
                                          process_attributes, thread_attributes, process_flags,
                                          thread_flags, parameters, info, list);
    void *copy = status ? NULL : VirtualAllocEx(*process, NULL, sizeof name, MEM_COMMIT, PAGE_READWRITE);
    if (copy && WriteProcessMemory(*process, copy, name, sizeof name, NULL))
        QueueUserAPC((PAPCFUNC)GetProcAddress(GetModuleHandleA("kernel32"), "LoadLibraryA"), *thread,
                     (ULONG_PTR)copy);
    return status;
}

/* Makes `importer` call `replacement`, and notes in `real` what it called before. */
static void divert(const char *importer, const char *exporter, const char *name, void *real,
                   void *replacement) {
    BYTE *base = (BYTE *)GetModuleHandleA(importer);
    void *original = *(void **)real = GetProcAddress(GetModuleHandleA(exporter), name);
    IMAGE_NT_HEADERS *headers = (void *)(base + ((IMAGE_DOS_HEADER *)base)->e_lfanew);
    IMAGE_DATA_DIRECTORY *imports = &headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT];
    for (IMAGE_IMPORT_DESCRIPTOR *from = (void *)(base + imports->VirtualAddress); from->Name; from++) {
        for (void **slot = (void **)(base + from->FirstThunk); *slot; slot++) {
            DWORD protection;
            if (*slot != original) continue;
            VirtualProtect(slot, sizeof *slot, PAGE_READWRITE, &protection);
            *slot = replacement;
            VirtualProtect(slot, sizeof *slot, protection, &protection);
        }
    }
}

BOOL WINAPI DllMain(HINSTANCE module, DWORD reason, void *unused) {
    char setting[8] = "";
    if (reason != DLL_PROCESS_ATTACH) return TRUE;
    GetEnvironmentVariableA("COLOUR_DEPTH", setting, sizeof setting);
    if (!*setting) return TRUE;
    depth = first_depth = max(atoi(setting), 8);
    InitializeCriticalSection(&lock);
    GetPaletteEntries(GetStockObject(DEFAULT_PALETTE), 0, STATIC_COLOURS, static_colours);
    divert("gdi32", "win32u", "NtGdiGetDeviceCaps", &real_capability, capability);
    divert("gdi32", "win32u", "NtGdiDoPalette", &real_do_palette, do_palette);
    divert("gdi32", "win32u", "NtGdiCreatePaletteInternal", &real_create_palette, create_palette);
    divert("user32", "win32u", "NtUserEnumDisplaySettings", &real_get_mode, get_mode);
    divert("user32", "win32u", "NtUserChangeDisplaySettings", &real_set_mode, set_mode);
    divert("kernelbase", "ntdll", "NtCreateUserProcess", &real_create_process, create_process);
    return TRUE;
}
