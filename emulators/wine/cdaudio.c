/* The MCI device `cdaudio`. It plays the tracks that eaas/emulation/x11/cd_audio.py lays out.
 *
 * Addresses are frames (1/75 s) from the start of the disc, where the first track is at 150. As on
 * a real drive, the music goes on after the device is closed.
 */
#include "session.h"

#include <mmddk.h>
#include <stdlib.h>

#define FRAME_BYTES 2352
#define FRAME_SAMPLES 588
#define SECOND 75
#define LEAD_IN 150
#define MOST_TRACKS 99
#define BUFFERS 4
#define BUFFER_FRAMES 8
#define POLL_MS 20

BOOL WINAPI mciDriverNotify(HANDLE, MCIDEVICEID, UINT);

struct device {
    MCIDEVICEID id;
    DWORD time_format;
};

static struct disc {
    DWORD serial, count;
    struct track {
        DWORD start, frames, is_audio;
    } tracks[MOST_TRACKS];
} disc;

static struct {
    DWORD mode, position, end;
    /* While it plays: where the sound device started, and how far it has been fed. */
    DWORD from, fed;
    HWAVEOUT output;
    WAVEHDR headers[BUFFERS];
    char buffers[BUFFERS][BUFFER_FRAMES * FRAME_BYTES];
    HWND notified_window;
    MCIDEVICEID notified_device;
    BOOL left_off, right_off, has_thread;
} drive = {.mode = MCI_MODE_STOP};

static CRITICAL_SECTION lock;

static DWORD disc_end(void) {
    return disc.tracks[disc.count - 1].start + disc.tracks[disc.count - 1].frames;
}

/* Counted from 0. */
static DWORD track_at(DWORD frame) {
    DWORD n = 0;
    while (n + 1 < disc.count && disc.tracks[n + 1].start <= frame) n++;
    return n;
}

static void end_notification(UINT outcome) {
    if (drive.notified_window) mciDriverNotify(drive.notified_window, drive.notified_device, outcome);
    drive.notified_window = NULL;
}

static void update_position(void) {
    MMTIME time = {TIME_SAMPLES};
    if (drive.output && !waveOutGetPosition(drive.output, &time, sizeof time))
        drive.position = min(drive.from + time.u.sample / FRAME_SAMPLES, drive.end);
}

static void halt(DWORD mode) {
    update_position();
    drive.mode = mode;
    if (!drive.output) return;
    waveOutReset(drive.output);
    for (int n = 0; n < BUFFERS; n++)
        waveOutUnprepareHeader(drive.output, &drive.headers[n], sizeof(WAVEHDR));
    waveOutClose(drive.output);
    drive.output = NULL;
}

static void read_file(const WCHAR *name, DWORD offset, void *bytes, DWORD length) {
    HANDLE file = open_in_session(name, GENERIC_READ);
    memset(bytes, 0, length);
    if (file == INVALID_HANDLE_VALUE) return;
    SetFilePointer(file, offset, NULL, FILE_BEGIN);
    ReadFile(file, bytes, length, &length, NULL);
    CloseHandle(file);
}

static void look_at_disc(void) {
    struct disc now;
    read_file(L"cd-audio\\contents", 0, &now, sizeof now);
    if (!memcmp(&now, &disc, sizeof now) || now.count > MOST_TRACKS) return;
    halt(MCI_MODE_STOP);
    end_notification(MCI_NOTIFY_FAILURE);
    disc = now;
    drive.position = disc.tracks[0].start;
}

/* A data track, and a gap after a track's file, are silent. */
static void feed(WAVEHDR *header, char *buffer) {
    DWORD number = track_at(drive.fed);
    struct track *track = &disc.tracks[number];
    DWORD frames = min(BUFFER_FRAMES, min(drive.end, track->start + track->frames) - drive.fed);
    WCHAR name[32];
    wsprintfW(name, L"cd-audio\\%u.pcm", number + 1);
    read_file(name, (drive.fed - track->start) * FRAME_BYTES, buffer, frames * FRAME_BYTES);
    for (DWORD n = 0; n < 2 * frames * FRAME_SAMPLES; n++)
        if (n % 2 ? drive.right_off : drive.left_off) ((short *)buffer)[n] = 0;
    waveOutUnprepareHeader(drive.output, header, sizeof *header);
    *header = (WAVEHDR){buffer, frames * FRAME_BYTES};
    waveOutPrepareHeader(drive.output, header, sizeof *header);
    waveOutWrite(drive.output, header, sizeof *header);
    drive.fed += frames;
}

static void keep_playing(void) {
    BOOL sounding = FALSE;
    for (int n = 0; n < BUFFERS; n++) {
        if (!(drive.headers[n].dwFlags & WHDR_INQUEUE) && drive.fed < drive.end)
            feed(&drive.headers[n], drive.buffers[n]);
        if (drive.headers[n].dwFlags & WHDR_INQUEUE) sounding = TRUE;
    }
    if (sounding) return;
    halt(MCI_MODE_STOP);
    drive.position = drive.end;
    end_notification(MCI_NOTIFY_SUCCESSFUL);
}

static DWORD WINAPI run_drive(void *unused) {
    for (BOOL playing = TRUE; playing;) {
        Sleep(POLL_MS);
        EnterCriticalSection(&lock);
        look_at_disc();
        if (drive.output) keep_playing();
        playing = drive.has_thread = drive.output != NULL;
        LeaveCriticalSection(&lock);
    }
    return 0;
}

static DWORD start_playing(void) {
    static const WAVEFORMATEX format = {WAVE_FORMAT_PCM, 2, 44100, 44100 * 4, 4, 16};
    if (waveOutOpen(&drive.output, WAVE_MAPPER, &format, 0, 0, CALLBACK_NULL)) {
        drive.output = NULL;
        return MCIERR_HARDWARE;
    }
    drive.mode = MCI_MODE_PLAY;
    drive.from = drive.fed = drive.position;
    if (!drive.has_thread) CloseHandle(CreateThread(NULL, 0, run_drive, NULL, 0, NULL));
    drive.has_thread = TRUE;
    return 0;
}

static DWORD to_msf(DWORD frames) {
    return MCI_MAKE_MSF(frames / SECOND / 60, frames / SECOND % 60, frames % SECOND);
}

static DWORD from_msf(DWORD msf) {
    return (MCI_MSF_MINUTE(msf) * 60 + MCI_MSF_SECOND(msf)) * SECOND + MCI_MSF_FRAME(msf);
}

/* FALSE where the time is not on the disc. */
static BOOL to_frame(struct device *device, DWORD time, DWORD *frame) {
    if (device->time_format == MCI_FORMAT_TMSF) {
        DWORD number = MCI_TMSF_TRACK(time);
        /* Programs play the last track "to" the one after it. */
        if (number < 1 || number > disc.count + 1) return FALSE;
        *frame = (number > disc.count ? disc_end() : disc.tracks[number - 1].start) +
                 from_msf(time >> 8);
    } else {
        *frame = device->time_format == MCI_FORMAT_MSF ? from_msf(time)
                                                       : (time * 75ULL + 500) / 1000;
    }
    /* Those that add a track's length to its position come out a little past the end. */
    if (*frame > disc_end() + LEAD_IN) return FALSE;
    *frame = min(max(*frame, disc.tracks[0].start), disc_end());
    return TRUE;
}

/* These return the flag by which MCI turns the answer into text. */
static DWORD answer_length(struct device *device, DWORD frames, DWORD_PTR *answer) {
    BOOL milliseconds = device->time_format == MCI_FORMAT_MILLISECONDS;
    *answer = milliseconds ? MulDiv(frames, 1000, SECOND) : to_msf(frames);
    return milliseconds ? 0 : MCI_COLONIZED3_RETURN;
}

static DWORD answer_position(struct device *device, DWORD frame, DWORD_PTR *answer) {
    if (device->time_format != MCI_FORMAT_TMSF) return answer_length(device, frame, answer);
    DWORD number = track_at(frame);
    *answer = to_msf(frame - disc.tracks[number].start) << 8 | (number + 1);
    return MCI_COLONIZED4_RETURN;
}

static DWORD answer_word(DWORD value, DWORD word, DWORD_PTR *answer) {
    *answer = MAKEMCIRESOURCE(value, word);
    return MCI_RESOURCE_RETURNED;
}

static DWORD answer_truth(BOOL truth, DWORD_PTR *answer) {
    return answer_word(truth, truth ? MCI_TRUE : MCI_FALSE, answer);
}

static DWORD status(struct device *device, DWORD flags, MCI_STATUS_PARMS *asked) {
    DWORD_PTR *answer = &asked->dwReturn;
    DWORD mode = disc.count ? drive.mode : MCI_MODE_OPEN;
    /* Windows calls a paused disc stopped. */
    if (mode == MCI_MODE_PAUSE) mode = MCI_MODE_STOP;
    if (!(flags & MCI_STATUS_ITEM)) return MCIERR_MISSING_PARAMETER;
    switch (asked->dwItem) {
    case MCI_STATUS_MODE:
        return answer_word(mode, mode, answer);
    case MCI_STATUS_MEDIA_PRESENT:
    case MCI_STATUS_READY:
        return answer_truth(disc.count > 0, answer);
    case MCI_STATUS_TIME_FORMAT:
        return answer_word(device->time_format, MCI_FORMAT_RETURN_BASE + device->time_format, answer);
    }
    if (!disc.count) return MCIERR_HARDWARE;
    if (flags & MCI_TRACK && (asked->dwTrack < 1 || asked->dwTrack > disc.count))
        return MCIERR_OUTOFRANGE;
    update_position();
    struct track *track = &disc.tracks[flags & MCI_TRACK ? asked->dwTrack - 1 : 0];
    switch (asked->dwItem) {
    case MCI_STATUS_NUMBER_OF_TRACKS:
        *answer = disc.count;
        return 0;
    case MCI_STATUS_CURRENT_TRACK:
        *answer = track_at(drive.position) + 1;
        return 0;
    case MCI_STATUS_LENGTH:
        return answer_length(device, flags & MCI_TRACK ? track->frames : disc_end() - track->start,
                             answer);
    case MCI_STATUS_POSITION:
        return answer_position(
            device, flags & (MCI_TRACK | MCI_STATUS_START) ? track->start : drive.position, answer);
    case MCI_CDA_STATUS_TYPE_TRACK:
        if (!(flags & MCI_TRACK)) return MCIERR_MISSING_PARAMETER;
        mode = track->is_audio ? MCI_CDA_TRACK_AUDIO : MCI_CDA_TRACK_OTHER;
        return answer_word(mode, mode, answer) | MCI_RESOURCE_DRIVER;
    }
    return MCIERR_UNSUPPORTED_FUNCTION;
}

static DWORD capability(DWORD flags, MCI_GETDEVCAPS_PARMS *asked) {
    DWORD item = asked->dwItem;
    if (!(flags & MCI_GETDEVCAPS_ITEM)) return MCIERR_MISSING_PARAMETER;
    if (item == MCI_GETDEVCAPS_DEVICE_TYPE)
        return answer_word(MCI_DEVTYPE_CD_AUDIO, MCI_DEVTYPE_CD_AUDIO, (DWORD_PTR *)&asked->dwReturn);
    return answer_truth(item == MCI_GETDEVCAPS_HAS_AUDIO || item == MCI_GETDEVCAPS_CAN_PLAY,
                        (DWORD_PTR *)&asked->dwReturn);
}

static DWORD information(DWORD flags, MCI_INFO_PARMSW *asked) {
    WCHAR text[16] = L"CD Audio";
    if (!asked->lpstrReturn) return MCIERR_PARAM_OVERFLOW;
    if (flags & MCI_INFO_MEDIA_UPC) return MCIERR_NO_IDENTITY;
    if (flags & MCI_INFO_MEDIA_IDENTITY) {
        if (!disc.count) return MCIERR_HARDWARE;
        wsprintfW(text, L"%u", disc.serial);
    } else if (!(flags & MCI_INFO_PRODUCT)) {
        return MCIERR_MISSING_PARAMETER;
    }
    if (lstrlenW(text) >= asked->dwRetSize) return MCIERR_PARAM_OVERFLOW;
    lstrcpyW(asked->lpstrReturn, text);
    return 0;
}

/* Only the visitor changes discs, so the door does not move. */
static DWORD set(struct device *device, DWORD flags, MCI_SET_PARMS *asked) {
    if (flags & MCI_SET_TIME_FORMAT) {
        DWORD format = asked->dwTimeFormat;
        if (format != MCI_FORMAT_MILLISECONDS && format != MCI_FORMAT_MSF && format != MCI_FORMAT_TMSF)
            return MCIERR_BAD_TIME_FORMAT;
        device->time_format = format;
    }
    if (flags & MCI_SET_AUDIO) {
        if (asked->dwAudio != MCI_SET_AUDIO_RIGHT) drive.left_off = !!(flags & MCI_SET_OFF);
        if (asked->dwAudio != MCI_SET_AUDIO_LEFT) drive.right_off = !!(flags & MCI_SET_OFF);
    }
    if (flags & MCI_SET_DOOR_OPEN) {
        halt(MCI_MODE_STOP);
        end_notification(MCI_NOTIFY_ABORTED);
    }
    return 0;
}

static DWORD play(struct device *device, DWORD flags, MCI_PLAY_PARMS *asked) {
    if (!disc.count) return MCIERR_HARDWARE;
    update_position();
    DWORD from = drive.position, to = disc_end();
    if ((flags & MCI_FROM && !to_frame(device, asked->dwFrom, &from)) ||
        (flags & MCI_TO && !to_frame(device, asked->dwTo, &to)) || to < from)
        return MCIERR_OUTOFRANGE;
    /* Data at either end is left out. */
    while (from < to && !disc.tracks[track_at(from)].is_audio)
        from = disc.tracks[track_at(from)].start + disc.tracks[track_at(from)].frames;
    if (from > to || (from == disc_end() && !disc.tracks[disc.count - 1].is_audio))
        return MCIERR_OUTOFRANGE;
    while (from < to && !disc.tracks[track_at(to - 1)].is_audio)
        to = disc.tracks[track_at(to - 1)].start;
    BOOL goes_on = drive.output && !(flags & MCI_FROM) && to == drive.end;
    if (goes_on) return 0;
    halt(MCI_MODE_STOP);
    end_notification(MCI_NOTIFY_ABORTED);
    drive.position = from, drive.end = to;
    return start_playing();
}

static DWORD seek(struct device *device, DWORD flags, MCI_SEEK_PARMS *asked) {
    if (!disc.count) return MCIERR_HARDWARE;
    if (!(flags & (MCI_TO | MCI_SEEK_TO_START | MCI_SEEK_TO_END))) return MCIERR_MISSING_PARAMETER;
    DWORD to = flags & MCI_SEEK_TO_END ? disc_end() : disc.tracks[0].start;
    if (flags & MCI_TO && !to_frame(device, asked->dwTo, &to)) return MCIERR_OUTOFRANGE;
    halt(MCI_MODE_STOP);
    end_notification(MCI_NOTIFY_ABORTED);
    drive.position = to;
    return 0;
}

static DWORD obey(struct device *device, UINT command, DWORD flags, void *asked) {
    switch (command) {
    case MCI_OPEN_DRIVER:
        return 0;
    case MCI_CLOSE_DRIVER:
        if (drive.notified_device == device->id) end_notification(MCI_NOTIFY_ABORTED);
        return 0;
    case MCI_STOP:
    case MCI_PAUSE:
        halt(command == MCI_PAUSE && drive.mode != MCI_MODE_STOP ? MCI_MODE_PAUSE : MCI_MODE_STOP);
        end_notification(MCI_NOTIFY_ABORTED);
        return 0;
    case MCI_RESUME:
        return drive.mode == MCI_MODE_PAUSE ? start_playing() : 0;
    case MCI_PLAY:
        return !asked && flags & (MCI_FROM | MCI_TO) ? MCIERR_NULL_PARAMETER_BLOCK
                                                     : play(device, flags, asked);
    }
    if (!asked) return MCIERR_NULL_PARAMETER_BLOCK;
    switch (command) {
    case MCI_SEEK:
        return seek(device, flags, asked);
    case MCI_STATUS:
        return status(device, flags, asked);
    case MCI_SET:
        return set(device, flags, asked);
    case MCI_GETDEVCAPS:
        return capability(flags, asked);
    case MCI_INFO:
        return information(flags, asked);
    }
    return MCIERR_UNSUPPORTED_FUNCTION;
}

static DWORD serve(struct device *device, UINT command, DWORD flags, MCI_GENERIC_PARMS *asked) {
    EnterCriticalSection(&lock);
    look_at_disc();
    DWORD result = obey(device, command, flags, asked);
    if (!LOWORD(result) && flags & MCI_NOTIFY && asked) {
        end_notification(MCI_NOTIFY_SUPERSEDED);
        drive.notified_window = (HWND)asked->dwCallback, drive.notified_device = device->id;
        if (command != MCI_PLAY) end_notification(MCI_NOTIFY_SUCCESSFUL);
    }
    LeaveCriticalSection(&lock);
    if (!result && command == MCI_PLAY && flags & MCI_WAIT)
        while (drive.mode == MCI_MODE_PLAY) Sleep(POLL_MS);
    return result;
}

/* winmm opens a driver once without parameters, before it opens any device. */
static LRESULT open_device(MCI_OPEN_DRIVER_PARMS *opening) {
    static struct device none;
    struct device *device = opening ? malloc(sizeof *device) : &none;
    if (opening && device) {
        *device = (struct device){opening->wDeviceID, MCI_FORMAT_MSF};
        opening->wType = MCI_DEVTYPE_CD_AUDIO;
        opening->wCustomCommandTable = MCI_NO_COMMAND_TABLE;
    }
    return (LRESULT)device;
}

__declspec(dllexport) LRESULT WINAPI DriverProc(DWORD_PTR id, HDRVR driver, UINT message,
                                                LPARAM first, LPARAM second) {
    struct device *device = (struct device *)id;
    if (message == DRV_OPEN) return open_device((MCI_OPEN_DRIVER_PARMS *)second);
    if (message == DRV_CLOSE && device && device->id) free(device);
    if (message < DRV_MCI_FIRST) return message >= DRV_LOAD && message <= DRV_FREE;
    return serve(device, message, first, (MCI_GENERIC_PARMS *)second);
}

BOOL WINAPI DllMain(HINSTANCE module, DWORD reason, void *unused) {
    if (reason == DLL_PROCESS_ATTACH) {
        InitializeCriticalSection(&lock);
        GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS,
                           (WCHAR *)module, &module);
    }
    return TRUE;
}
