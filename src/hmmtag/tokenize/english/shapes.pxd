from hmmtag.tokenize.english.characters cimport Characters

cdef enum:
    # No shape looks further than this past what it takes. That keeps time linear, and lets text
    # without spaces be cut as it streams.
    LOOKAHEAD = 512

cpdef enum Shape:
    AN_ADDRESS
    A_NAME
    A_DATE
    A_TIME
    A_NUMBER
    A_DOTTED_WORD
    A_WORD
    AN_EMOTICON
    AN_ELLIPSIS
    A_STOP
    A_RULE
    A_SYMBOL


cdef struct Match:
    Py_ssize_t end
    Shape shape


cdef Match shape_at(Characters text, Py_ssize_t start) noexcept nogil
cdef Py_ssize_t address(Characters text, Py_ssize_t start) noexcept nogil
cdef Py_ssize_t mention(Characters text, Py_ssize_t start) noexcept nogil
