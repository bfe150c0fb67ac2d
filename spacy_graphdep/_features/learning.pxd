from libc.stdint cimport int64_t, uint16_t


cdef extern from "learning.hpp" nogil:
    struct History:
        float gradient
        float squares
        float lag

    void prefetch "GRAPHDEP_PREFETCH"(const void *address)
    double mass(int64_t steps)
    uint16_t shorten(float value)
    float widen(uint16_t half)
    float average(float weight, float lag, float inverse_mass, float floor)
    void step(float &weight, History &history, float rate, float damping, float mass_before)
