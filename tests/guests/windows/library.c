/* With -shared a library, and otherwise a program that cannot start without it. */
#ifdef LIBRARY
__declspec(dllexport) int own(void) { return 1; }
#else
__declspec(dllimport) int own(void);
int main(void) { return own(); }
#endif
