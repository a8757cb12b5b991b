/* "HMP Desktop.exe" (built with -DWINDOW) and hmp.exe. Python runs inside this process, so the arguments, Ctrl+C,
   the exit status and the taskbar's icon are the program's own. */
#include <windows.h>
#include <stdio.h>
#include <stdlib.h>
#include <wchar.h>

#include "processor.h"

#ifdef WINDOW
#define START L"import hmp_start; hmp_start.window()"
#else
#define START L"import hmp_start; hmp_start.command()"
#endif

#define UNEXPECTED 3
#define LONGEST_PATH 32768

/* Another Python or Qt on this PC may have set these for itself. */
static const wchar_t *FOREIGN[] = {
    L"PYTHONHOME", L"PYTHONPATH", L"PYTHONEXECUTABLE", L"PYTHONINSPECT", L"__PYVENV_LAUNCHER__",
    L"QT_PLUGIN_PATH", L"QT_QPA_PLATFORM_PLUGIN_PATH", L"PYQTGRAPH_QT_LIB",
};

static int refuse(const wchar_t *chinese, const wchar_t *english)
{
    wchar_t text[1024];
    _snwprintf(text, ARRAYSIZE(text), L"%ls\n\n%ls\n", chinese, english);
#ifdef WINDOW
    MessageBoxW(NULL, text, L"HMP Desktop", MB_ICONERROR);
#else
    DWORD written;
    if (!WriteConsoleW(GetStdHandle(STD_ERROR_HANDLE), text, wcslen(text), &written, NULL)) {
        /* It is a pipe or a file, where Python too writes in the system's code page. */
        char bytes[4 * ARRAYSIZE(text)];
        WideCharToMultiByte(CP_ACP, 0, text, -1, bytes, sizeof bytes, NULL, NULL);
        fputs(bytes, stderr);
    }
#endif
    return UNEXPECTED;
}

int wmain(int count, wchar_t **words)
{
    OSVERSIONINFOW system = {.dwOSVersionInfoSize = sizeof system};
    if (GetVersionExW(&system) && system.dwBuildNumber < OLDEST_BUILD)
        return refuse(L"HMP Desktop 需要 64 位 Windows 10（1809 版）或更高版本。",
                      L"HMP Desktop needs 64-bit Windows 10 (version 1809) or later.");
    if (!is_x86_64_v2())
        return refuse(L"这台电脑的处理器太旧，HMP Desktop 需要支持 x86-64-v2（SSE4.2）的处理器。"
                      L"请换用较新的电脑；如果是虚拟机，请联系管理员更改处理器类型。",
                      L"This PC's processor is too old: HMP Desktop needs one that supports x86-64-v2 (SSE4.2). "
                      L"Use a newer PC. On a virtual machine, ask the administrator to change the processor type.");

    for (size_t at = 0; at < ARRAYSIZE(FOREIGN); at++)
        SetEnvironmentVariableW(FOREIGN[at], NULL);

    static wchar_t path[LONGEST_PATH + 64];
    GetModuleFileNameW(NULL, path, LONGEST_PATH);
    wcscpy(wcsrchr(path, L'\\'), L"\\runtime");
    /* Looked up late, so that Windows 7 gets as far as the message above. */
    void *(WINAPI *add_folder)(const wchar_t *) =
        (void *)GetProcAddress(GetModuleHandleW(L"kernel32"), "AddDllDirectory");
    add_folder(path);
    wcscat(path, L"\\" PYTHON_DLL);
    HMODULE python = LoadLibraryExW(path, NULL, LOAD_LIBRARY_SEARCH_DLL_LOAD_DIR | LOAD_LIBRARY_SEARCH_DEFAULT_DIRS);
    int (*run)(int, wchar_t **) = python ? (void *)GetProcAddress(python, "Py_Main") : NULL;
    wchar_t **arguments = calloc(count + 4, sizeof *arguments);
    if (!run || !arguments)
        return refuse(L"程序文件不完整。请先解压整个压缩包再运行，或重新安装。",
                      L"Some of the program's files are missing. Extract the whole zip first, or install again.");

    arguments[0] = words[0];
    arguments[1] = L"-IB";
    arguments[2] = L"-c";
    arguments[3] = START;
    memcpy(arguments + 4, words + 1, (count - 1) * sizeof *words);
    return run(count + 3, arguments);
}
