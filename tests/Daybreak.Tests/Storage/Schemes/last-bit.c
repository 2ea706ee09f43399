/* Another C library: exp and log are one bit higher wherever the C standard leaves them free. See README.md. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <math.h>

static double nudged(const char *name, double x, double exact)
{
    double result = ((double (*)(double))dlsym(RTLD_NEXT, name))(x);
    return x == exact || result == 0 || !isfinite(result) ? result : nextafter(result, INFINITY);
}

double exp(double x) { return nudged("exp", x, 0); }

double log(double x) { return nudged("log", x, 1); }
