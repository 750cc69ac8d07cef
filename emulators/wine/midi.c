/* A MIDI output driver for winmm that writes to the session's pipe `midi`.
 *
 * Wine builds the MIDI mapper, streams, the MCI sequencer and the 16-bit calls on top of it.
 */
#include "session.h"

#include <mmddk.h>

#define CHANNELS 16
#define CONTROL 0xB0
#define VOLUME 7
#define SUSTAIN 64
#define ALL_SOUND_OFF 120
#define DEFAULT_VOLUME 100

BOOL WINAPI DriverCallback(DWORD_PTR, DWORD, HDRVR, DWORD, DWORD_PTR, DWORD_PTR, DWORD_PTR);

struct client {
    MIDIOPENDESC description;
    DWORD callback_type;
    BYTE running_status;
};

static HANDLE port = INVALID_HANDLE_VALUE;
static DWORD volume = 0xFFFFFFFF;
static BYTE channel_volumes[CHANNELS] = {[0 ... CHANNELS - 1] = DEFAULT_VOLUME};
static BOOL has_played;

static void send_bytes(const void *bytes, DWORD length) {
    WriteFile(port, bytes, length, &length, NULL);
}

static void send_control(int channel, BYTE control, BYTE value) {
    send_bytes((BYTE[]){CONTROL | channel, control, value}, 3);
}

/* FluidSynth takes no master volume by MIDI, so each channel's own is scaled. */
static void send_volume(int channel) {
    DWORD louder = max(LOWORD(volume), HIWORD(volume));
    send_control(channel, VOLUME, channel_volumes[channel] * louder / 0xFFFF);
}

static void send_volumes(void) {
    for (int channel = 0; channel < CHANNELS; channel++) send_volume(channel);
}

/* The synthesiser starts at the first byte, which a program that only probes must not send. */
static void begin_playing(void) {
    if (!has_played && volume != 0xFFFFFFFF) send_volumes();
    has_played = TRUE;
}

static void silence(void) {
    for (int channel = 0; has_played && channel < CHANNELS; channel++) {
        send_control(channel, SUSTAIN, 0);
        send_control(channel, ALL_SOUND_OFF, 0);
    }
}

static void notify(struct client *client, UINT message, DWORD_PTR parameter) {
    MIDIOPENDESC *to = &client->description;
    DriverCallback(to->dwCallback, client->callback_type, (HDRVR)to->hMidi, message, to->dwInstance,
                   parameter, 0);
}

static int message_length(BYTE status) {
    if (status < 0xF0) return (status & 0xE0) == 0xC0 ? 2 : 3;
    return status == 0xF2 ? 3 : status == 0xF1 || status == 0xF3 ? 2 : 1;
}

/* Several clients share the pipe, so every message goes with its status. */
static void send_short(struct client *client, DWORD message) {
    if (!(message & 0x80)) message = message << 8 | client->running_status;
    BYTE status = message, bytes[] = {status, message >> 8 & 0x7F, message >> 16 & 0x7F};
    if (!status) return;
    if (status < 0xF8) client->running_status = status < 0xF0 ? status : 0;
    begin_playing();
    if ((status & 0xF0) == CONTROL && bytes[1] == VOLUME) {
        channel_volumes[status & 0x0F] = bytes[2];
        send_volume(status & 0x0F);
    } else {
        send_bytes(bytes, message_length(status));
    }
}

static DWORD send_long(struct client *client, MIDIHDR *header) {
    if (!header || !header->lpData) return MMSYSERR_INVALPARAM;
    if (!(header->dwFlags & MHDR_PREPARED)) return MIDIERR_UNPREPARED;
    begin_playing();
    send_bytes(header->lpData, header->dwBufferLength);
    client->running_status = 0;
    header->dwFlags = (header->dwFlags & ~MHDR_INQUEUE) | MHDR_DONE;
    notify(client, MOM_DONE, (DWORD_PTR)header);
    return MMSYSERR_NOERROR;
}

static DWORD open_client(struct client **opened, MIDIOPENDESC *description, DWORD flags) {
    if (port == INVALID_HANDLE_VALUE) port = open_in_session(L"midi", GENERIC_WRITE);
    if (port == INVALID_HANDLE_VALUE) return MMSYSERR_NOTENABLED;
    struct client *client = *opened = LocalAlloc(LPTR, sizeof *client);
    if (!client) return MMSYSERR_NOMEM;
    client->description = *description;
    client->callback_type = HIWORD(flags & CALLBACK_TYPEMASK);
    notify(client, MOM_OPEN, 0);
    return MMSYSERR_NOERROR;
}

static DWORD describe(MIDIOUTCAPSW *answer, DWORD size) {
    static const MIDIOUTCAPSW capabilities = {
        .wMid = 0xFF, .wPid = 1, .vDriverVersion = 0x100, .szPname = L"General MIDI (FluidSynth)",
        .wTechnology = MOD_SYNTH, .wVoices = 64, .wNotes = 64, .wChannelMask = 0xFFFF,
        .dwSupport = MIDICAPS_VOLUME};
    if (!answer) return MMSYSERR_INVALPARAM;
    memcpy(answer, &capabilities, min(size, sizeof capabilities));
    return MMSYSERR_NOERROR;
}

__declspec(dllexport) DWORD WINAPI modMessage(UINT device, UINT message, DWORD_PTR user,
                                              DWORD_PTR first, DWORD_PTR second) {
    struct client *client = (struct client *)user;
    MIDIHDR *header = (MIDIHDR *)first;
    switch (message) {
    case MODM_GETNUMDEVS:
        return 1;
    case MODM_GETDEVCAPS:
        return describe((MIDIOUTCAPSW *)first, second);
    case MODM_OPEN:
        return open_client((struct client **)user, (MIDIOPENDESC *)first, second);
    case MODM_CLOSE:
        silence();
        notify(client, MOM_CLOSE, 0);
        LocalFree(client);
        break;
    case MODM_DATA:
        send_short(client, first);
        break;
    case MODM_LONGDATA:
        return send_long(client, header);
    case MODM_PREPARE:
        if (!header || !header->lpData) return MMSYSERR_INVALPARAM;
        if (!(header->dwFlags & MHDR_PREPARED))
            header->dwFlags = (header->dwFlags & ~(MHDR_DONE | MHDR_INQUEUE)) | MHDR_PREPARED;
        break;
    case MODM_UNPREPARE:
        if (!header) return MMSYSERR_INVALPARAM;
        if (header->dwFlags & MHDR_INQUEUE) return MIDIERR_STILLPLAYING;
        header->dwFlags &= ~MHDR_PREPARED;
        break;
    case MODM_RESET:
        silence();
        break;
    case MODM_GETVOLUME:
        if (!first) return MMSYSERR_INVALPARAM;
        *(DWORD *)first = volume;
        break;
    case MODM_SETVOLUME:
        volume = first;
        if (has_played) send_volumes();
        break;
    default:
        return MMSYSERR_NOTSUPPORTED;
    }
    return MMSYSERR_NOERROR;
}

__declspec(dllexport) LRESULT WINAPI DriverProc(DWORD_PTR id, HDRVR driver, UINT message,
                                                LPARAM first, LPARAM second) {
    return message >= DRV_LOAD && message <= DRV_FREE;
}

/* A program that ends in the middle of a note would leave it sounding. */
BOOL WINAPI DllMain(HINSTANCE module, DWORD reason, void *unused) {
    if (reason == DLL_PROCESS_DETACH) silence();
    return TRUE;
}
