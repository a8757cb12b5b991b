/* numpy is built for x86-64-v2 processors. On an older one it fails with an error that tells a planner nothing.
   The processor itself is asked, because Windows 10 before version 2004 does not report these features. */
#include <cpuid.h>

static int is_x86_64_v2(void)
{
    const unsigned needed = bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_CMPXCHG16B;
    unsigned eax, ebx, ecx, edx;
    if (!__get_cpuid(1, &eax, &ebx, &ecx, &edx) || (ecx & needed) != needed)
        return 0;
    return __get_cpuid(0x80000001, &eax, &ebx, &ecx, &edx) && (ecx & bit_LAHF_LM);
}
