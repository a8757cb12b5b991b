/* The installer's call "processor::check" sets $0 to "old" or "ok". */
#include <wchar.h>

#include "processor.h"

/* NSIS passes its variables as one array of strings, and $0 is the first. */
__declspec(dllexport) void check(void *window, int string_size, wchar_t *variables)
{
    wcscpy(variables, is_x86_64_v2() ? L"ok" : L"old");
}
