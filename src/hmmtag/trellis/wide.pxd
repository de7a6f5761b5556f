# Probabilities with an exponent of their own, so that a product of any length cannot underflow.
#
# Scaling a whole column would lose a state that lags 10^308 behind, and that state may be the only
# one left later. Logarithms would cost more than the rest of tagging. Here the exponents of a
# column are nearly always equal, and the arithmetic is then that of plain doubles.

from libc.math cimport INFINITY, ldexp, log


cdef struct Wide:  # mantissa * 2 ** exponent
    double mantissa
    int exponent


cdef inline Wide wide(double mantissa, int exponent) noexcept nogil:
    cdef Wide number
    number.mantissa, number.exponent = mantissa, exponent
    return number


cdef inline Wide times(Wide number, double factor) noexcept nogil:
    return wide(number.mantissa * factor, number.exponent)


cdef inline Wide product(Wide a, Wide b) noexcept nogil:
    return wide(a.mantissa * b.mantissa, a.exponent + b.exponent)


cdef inline bint is_roomy(Wide number) noexcept nogil:
    return 1e-40 <= number.mantissa <= 1e40


cdef inline Wide settled(Wide number) noexcept nogil:
    """The same value, with room left in the mantissa for the next factors."""
    while number.mantissa < 1e-40 and number.mantissa > 0:
        number = wide(ldexp(number.mantissa, 128), number.exponent - 128)
    if number.mantissa > 1e40:
        number = wide(ldexp(number.mantissa, -128), number.exponent + 128)
    return number


cdef inline double scaled_to(Wide number, int exponent) noexcept nogil:
    if number.exponent == exponent:
        return number.mantissa
    return ldexp(number.mantissa, number.exponent - exponent)


cdef inline bint exceeds(Wide a, Wide b) noexcept nogil:
    if a.exponent == b.exponent or b.mantissa == 0:
        return a.mantissa > b.mantissa
    return scaled_to(a, b.exponent) > b.mantissa


cdef inline Wide larger(Wide a, Wide b) noexcept nogil:
    if a.exponent == b.exponent:
        return wide(max(a.mantissa, b.mantissa), a.exponent)
    return b if exceeds(b, a) else a


cdef inline Wide plus(Wide a, Wide b) noexcept nogil:
    if a.exponent == b.exponent:
        return wide(a.mantissa + b.mantissa, a.exponent)
    if exceeds(b, a):
        a, b = b, a
    return wide(a.mantissa + scaled_to(b, a.exponent), a.exponent)


cdef inline double ratio(Wide a, Wide b) noexcept nogil:
    return scaled_to(wide(a.mantissa / b.mantissa, a.exponent), b.exponent)


cdef inline double logarithm(Wide number) noexcept nogil:
    if number.mantissa == 0:
        return -INFINITY
    return log(number.mantissa) + number.exponent * 0.6931471805599453
