/* Preloaded into WebKit, whose Web Audio always keeps 100 ms of sound waiting in PulseAudio.
 * No setting changes that: libpulse ignores PULSE_LATENCY_MSEC for GStreamer's streams. */
#include <dlfcn.h>
#include <stdint.h>

/* Of 10 ms each. Films and recordings ask for twenty, and GStreamer keeps those in step itself. */
enum { WEB_AUDIO_SEGMENTS = 10, SEGMENTS = 4 };

typedef struct {
    uint32_t maxlength, tlength, prebuf, minreq, fragsize;
} pa_buffer_attr;

int pa_stream_connect_playback(void *stream, const char *device, const pa_buffer_attr *asked,
                               int flags, const void *volume, void *synced)
{
    /* GStreamer loads libpulse privately, where RTLD_NEXT does not look. */
    __typeof__(pa_stream_connect_playback) *connect =
        dlsym(dlopen("libpulse.so.0", RTLD_LAZY), __func__);
    pa_buffer_attr shorter;
    if (asked && asked->tlength == WEB_AUDIO_SEGMENTS * asked->minreq) {
        shorter = *asked;
        shorter.tlength = SEGMENTS * asked->minreq;
        asked = &shorter;
    }
    return connect(stream, device, asked, flags, volume, synced);
}
