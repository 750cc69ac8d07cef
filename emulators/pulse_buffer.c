/* Preloaded into Wine and WebKit, to choose how much of their sound waits in PulseAudio.
 * Neither has a setting for it, and PULSE_LATENCY_MSEC suits neither: libpulse ignores it for
 * GStreamer's streams, and Wine answers it by writing less often.
 * It needs no headers, so that one compiler builds it for both word sizes. */

void *dlopen(const char *name, int mode);
void *dlsym(void *library, const char *name);

typedef struct {
    unsigned maxlength, tlength, prebuf, minreq, fragsize;
} pa_buffer_attr;

enum { RTLD_LAZY = 1, ADJUST_LATENCY = 0x2000, EARLY_REQUESTS = 0x4000 };

/* Both ask in periods of 10 ms. GStreamer's films ask for twenty, and keep in step by themselves. */
static unsigned half_periods_for(const pa_buffer_attr *asked)
{
    /* Wine runs dry when it is held up for 5 ms. */
    if (asked->tlength == 3 * asked->minreq) return 10;
    /* Web Audio fills all the room, and is heard that much later. */
    if (asked->tlength == 10 * asked->minreq) return 5;
    return 0;
}

int pa_stream_connect_playback(void *stream, const char *device, const pa_buffer_attr *asked,
                               int flags, const void *volume, void *synced)
{
    /* Both load libpulse privately, where RTLD_NEXT does not look. */
    __typeof__(pa_stream_connect_playback) *connect =
        dlsym(dlopen("libpulse.so.0", RTLD_LAZY), __func__);
    pa_buffer_attr chosen;
    unsigned halves = asked ? half_periods_for(asked) : 0;
    if (halves) {
        /* Small requests keep the buffer nearly full. The server rounds them to whole samples. */
        unsigned half = asked->minreq / 2;
        chosen = (pa_buffer_attr){-1, halves * half, asked->prebuf, half, -1};
        flags = (flags & ~ADJUST_LATENCY) | EARLY_REQUESTS;
        asked = &chosen;
    }
    return connect(stream, device, asked, flags, volume, synced);
}
