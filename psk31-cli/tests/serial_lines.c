// Gives a pseudo-terminal the RTS and DTR lines that it lacks, and logs each change to the file named by LINES_LOG.
//
//     cc -shared -fPIC -o liblines.so serial_lines.c -ldl
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>

int ioctl(int descriptor, unsigned long request, ...) {
    va_list arguments;
    va_start(arguments, request);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (request != TIOCMBIS && request != TIOCMBIC) {
        int (*real)(int, unsigned long, ...) = dlsym(RTLD_NEXT, "ioctl");
        return real(descriptor, request, argument);
    }
    FILE *log = fopen(getenv("LINES_LOG"), "a");
    fprintf(log, "%s%c ", *(int *)argument == TIOCM_RTS ? "rts" : "dtr", request == TIOCMBIS ? '+' : '-');
    return fclose(log);
}
