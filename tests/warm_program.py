"""Running the program in a fork of a process that has already imported it and its models.

Starting up would be most of the time of a test. Each run is still a process of its own, with its
own pipes, folder and exit status. The manual's examples start the program the usual way.
"""

import json
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib import import_module

LONGEST_RUN = 300  # seconds: against a hang, not a measure of speed


class WarmProgram:
    def __init__(self):
        self.socket, theirs = socket.socketpair()
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, __file__, str(theirs.fileno())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,  # no file, which the child would take its pipe for
                pass_fds=[theirs.fileno()],
                env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
            )

    def run(self, arguments, stdin, folder):
        (fed, feed), (output, written), (errors, complained) = os.pipe(), os.pipe(), os.pipe()
        socket.send_fds(self.socket, [b"\0"], [fed, written, complained])
        for end in (fed, written, complained):
            os.close(end)
        self.socket.sendall(json.dumps([arguments, str(folder), {**os.environ}]).encode() + b"\n")
        with ThreadPoolExecutor(2) as pool:
            streams = pool.map(read_all, [output, errors])
            with suppress(BrokenPipeError), os.fdopen(feed, "wb") as pipe:
                pipe.write(stdin)
            return subprocess.CompletedProcess(arguments, int(self.socket.recv(16)), *streams)

    def close(self):
        self.socket.close()
        self.process.communicate()


def read_all(descriptor):
    with os.fdopen(descriptor, "rb") as pipe:
        return pipe.read()


def fork_for_each_request(tests):
    """Returns only in a child, which is then ready to run the program."""
    while pipes := socket.recv_fds(tests, 1, 3)[1]:
        with tests.makefile("rb") as request:
            arguments, folder, environment = json.loads(request.readline())
        if not (child := os.fork()):
            for standard, pipe in enumerate(pipes):
                os.dup2(pipe, standard)
                os.close(pipe)
            os.chdir(folder)
            os.environ.clear()
            os.environ.update(environment)
            sys.argv[1:] = arguments
            signal.alarm(LONGEST_RUN)
            tests.close()
            return
        for pipe in pipes:
            os.close(pipe)
        tests.sendall(b"%d" % os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
    sys.exit()


if __name__ == "__main__":
    del sys.path[0]  # the tests' folders would hide modules of the same names
    import gc

    import hmmtag
    from hmmtag.cli.main import COMMANDS, main

    for name in COMMANDS:
        import_module(f"hmmtag.cli.{name}")
    for name in ("en", "en-upos", "en-penn"):
        hmmtag.load(name).annotate("Zorbs glorp.")
    gc.freeze()
    fork_for_each_request(socket.socket(fileno=int(sys.argv[1])))
    main()
